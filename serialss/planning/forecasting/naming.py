"""What a plan calls the forecast that it follows."""

import numpy as np

from serialss.planning.forecasting import baselines
from serialss.planning.forecasting.baselines import Fit
from serialss.planning.forecasting.forecast import Forecast

SETTLED = 12
"""The periods for which a forecast must have been the plain mean, to be named as that."""


def named(view: Forecast, horizon: int) -> tuple[str, float | None]:
    """The forecast's name and weight. A blend that has come to a baseline is named as that."""
    if isinstance(view.basis, Fit) or (view.kind, view.settings.forecast) != ("adaptive", "auto"):
        return view.kind, view.weight
    steady, known = view.basis.steady[: view.start + 1], view.past[view.past >= 0]
    if view.path.any() and steady[-SETTLED:].min() == 1:
        return "none", None
    if view.path.any() and not (steady[-1] or view.season) and len(known) >= 2 * SETTLED:
        fit = baselines.fit(known, horizon, "gamma", smoothed=True)
        if np.allclose(view.path[:horizon], fit.rates(known)[-1], rtol=0.01, atol=0):
            return "smoothing", fit.weight
    return view.kind, None
