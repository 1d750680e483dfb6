"""The line under sampled or given demand."""

from serialss.methods.simulation.flows import Flows, flows, replay
from serialss.methods.simulation.sampling import Simulation, simulate, simulate_many

__all__ = ["Flows", "Simulation", "flows", "replay", "simulate", "simulate_many"]
