"""The plan of one family: products that share parts, or one that shares none, on one network.

`sizing` finds the best levels, `following` moves them with the forecasts, and `holdout` replays
them. `pricing` measures any policy, for `alternatives` to compare with and for `steadying` to stay
near an earlier plan. `plan` runs those steps, and `records` writes down what they found.
"""

from serialss.planning.family.plan import plan_family

__all__ = ["plan_family"]
