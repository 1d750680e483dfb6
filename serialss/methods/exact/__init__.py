"""The exact cost of a policy and the best policy: Clark and Scarf's recursion on nested cycles."""

from serialss.methods.exact.evaluation import evaluate
from serialss.methods.exact.optimum import optimize
from serialss.methods.exact.views import cost_curve, cost_surface, shortfall_distribution

__all__ = ["cost_curve", "cost_surface", "evaluate", "optimize", "shortfall_distribution"]
