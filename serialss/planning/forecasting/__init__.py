"""From histories to forecasts, with the spread of their errors over any horizon.

`survey` looks once across a file, for what its products can borrow from each other. `foresee` then
forecasts one product. Whatever is decided for a period uses no demand from that period on.
"""

from serialss.planning.forecasting.adaptive import Peers
from serialss.planning.forecasting.baselines import Fit, given
from serialss.planning.forecasting.correlation import correlations
from serialss.planning.forecasting.distributions import MODELS, family_name, from_moments
from serialss.planning.forecasting.distributions import build as build_demand
from serialss.planning.forecasting.forecast import Forecast, foresee
from serialss.planning.forecasting.naming import named
from serialss.planning.forecasting.pooling import survey
from serialss.planning.forecasting.sentences import choices, distrusted, outlook_sentences
from serialss.planning.forecasting.settings import FORECASTS, Settings
from serialss.planning.forecasting.sizing import Sizing

__all__ = [
    "FORECASTS",
    "MODELS",
    "Fit",
    "Forecast",
    "Peers",
    "Settings",
    "Sizing",
    "build_demand",
    "choices",
    "correlations",
    "distrusted",
    "family_name",
    "foresee",
    "from_moments",
    "given",
    "named",
    "outlook_sentences",
    "survey",
]
