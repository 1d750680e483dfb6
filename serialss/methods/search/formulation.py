"""What is searched for: each stage's safety stock, with its bounds, its scale and its prices."""

import numpy as np

from serialss.methods.simulation.layout import Layout
from serialss.model.demand import Array


class Problem:
    """Safety stocks are in own units, with the stages on the last axis.

    Attributes:
        least: the lowest safety stock that is tried.
        fine: the spread of demand over a stage's exposure, in which small steps are measured.
        wide: the same, with what lots, delays, scrap and capacity may add.
        movable: the stages that the search moves. The others are fixed, or are end items whose
            customers wait: their stock moves nothing else, so its best value is read off a sample.
        pinned: the parts that it does not move.
        holding, shortage, backorder, targets: by end item. Under a target the shortage cost is the
            search's estimate of what that implies. With none, the target is NaN.
        aimed, lost, steered, patient: whether an end item has a target, lost sales, both, and a
            delivery time.
    """

    def __init__(
        self,
        layout: Layout,
        fill_rate: float | None = None,
        finished_goods_only: bool = False,
        nonnegative: bool = False,
    ) -> None:
        self.layout, self.network, self.ends = layout, layout.network, layout.ends
        network, ends, means = layout.network, layout.ends, layout.means
        self.costs, exposures = network.column("holding_cost"), np.array(network.exposures)
        self.holding = self.costs[ends]
        self.targets = np.array([fill_rate or c.fill_rate or np.nan for c in layout.customers])
        self.aimed = ~np.isnan(self.targets)
        self.lost = np.array([each.lost_sales for each in layout.customers])
        self.steered = self.aimed & self.lost
        self.patient = np.array([each.delivery_time > 0 for each in layout.customers])
        charges = np.array([(c.shortage_cost, c.backorder_cost) for c in layout.customers]).T
        self.shortage, self.backorder = np.where(self.aimed, 0.0, charges)
        self.shortage += np.where(self.aimed, self.holding * self.rarities, 0.0)

        self.fine = np.sqrt(layout.variances * np.maximum(exposures, 1)) + means / 50
        runs = 1 + network.column("lead_time") // network.column("interval")
        scrap = layout.scrap_sds * np.sqrt(runs)
        self.allowance = means * layout.lateness + 2 * scrap + layout.variances / layout.spare
        """The stock that would cover each stage's own delays, scrap and capacity."""
        self.drawn = network.behind(layout.lots)
        """What the smallest runs of each stage's parents take from it."""
        self.wide = self.fine + self.allowance / 2 + np.maximum(layout.lots, self.drawn) / 3
        patience = network.exploded([each.delivery_time for each in layout.customers] * means[ends])
        self.slack = np.minimum(np.minimum(patience, network.covers) / 2, 3 * self.fine)
        """What customers' patience may save, as far as it should lengthen a step."""
        self.usual = means * (exposures + network.waits) - network.covers
        """The safety stock that only makes up for a wait, or for paths with another mean."""

        # Lower than this, the parents take all there is whatever the stage's own level.
        self.least = -network.covers - layout.lots - 3 * network.cumulative(scrap)
        self.part, idle = np.isin(range(len(means)), ends, invert=True), means <= 0
        self.least = np.where(self.part & ~idle, self.least, -network.covers)
        if nonnegative:
            self.least[:] = 0.0
        chosen, free = self.part & ~idle & (not finished_goods_only), self.costs == 0
        self.movable = chosen & ~free
        self.movable[ends] = self.lost & ~idle[ends]
        self.pinned = self.part & ~self.movable
        self._pins = np.where(chosen, self._ample(), 0.0 if finished_goods_only else self.least)
        self.fine[idle] = self.wide[idle] = 1.0

    @property
    def rarities(self) -> Array:
        """By end item, roughly the periods for each one with a shortage, under a good policy."""
        layout, ends = self.layout, self.ends
        spread = layout.periods_of(layout.sds * np.sqrt(self.network.exposures))[ends]
        aimed = np.maximum(0.4 * spread, 0.25) / (1 - np.minimum(self.targets, 1 - 1e-9))
        priced = 1 + (self.shortage + self.backorder) / np.where(self.holding, self.holding, np.inf)
        return np.where(self.aimed, aimed, priced)

    def _ample(self) -> Array:
        """For a part that is free to hold, so much that it is all but never short."""
        layout, network = self.layout, self.network
        before = layout.upstream - network.column("lead_time")
        spread = np.sqrt(layout.variances * (layout.upstream + network.column("interval")))
        lumps = layout.periods_of(layout.variances) + layout.variances / layout.spare
        lots = network.behind(network.cumulative(layout.lots))
        return self.usual + layout.means * before + 6 * spread + 8 * lumps + lots

    def start(self, stocks: Array) -> Array:
        """These stocks, within their bounds, but for the parts that are `pinned`."""
        return self.allowed(np.where(self.pinned, self._pins, stocks))

    def allowed(self, stocks: Array, *, bounded: bool = True) -> Array:
        """The nearest stocks that make no level negative, and if `bounded` keep to `least`."""
        stocks = np.maximum(stocks, self.least) if bounded else stocks
        if (stocks + self.network.covers).min() >= 0:
            return stocks
        for _ in self.network.stages:  # Each round mends a tier, or more.
            levels = self.levels(stocks)
            missing = np.where(levels < -1e-9 * self.wide, -levels, 0.0)
            if not missing.any():
                break
            stocks = stocks + np.where(self.network.behind(missing) == 0, missing, 0.0)
        return stocks

    def in_packs(self, stocks: Array) -> Array:
        """These stocks, with an end item's level raised to whole packs if lots stand behind it.

        Lots and whole demands keep the positions on a lattice. A rise in the level by less than a
        pack then adds a pack of stock, or none, and cannot be read off a sample.
        """
        covers, found = self.network.covers[self.ends], stocks.copy()
        packs = np.where((self.network.usage * self.layout.lots).any(axis=1), self.layout.packs, 0)
        whole = np.ceil((stocks[self.ends] + covers) / np.where(packs, packs, 1) - 1e-6) * packs
        found[self.ends] = np.where(packs, whole - covers, stocks[self.ends])
        return found

    def plainer(self, stocks: Array) -> list[Array]:
        """Rivals to `stocks`: levels of whole packs, no stock, and some or all on their bounds."""
        layout, network, found = self.layout, self.network, []
        if layout.packs.all() and layout.means.all():
            packs = network.usage * layout.packs[:, None]
            packs = np.where(network.usage > 0, packs, np.inf).min(axis=0)
            levels = self.levels(stocks) / packs
            rounded = [np.rint(levels), np.ceil(levels), np.floor(levels)]
            if layout.lots.any():  # With lots, a fractional level acts as the whole one above.
                rounded.insert(0, np.where(layout.lots > 0, np.ceil(levels), np.rint(levels)))
            least = np.ceil((self.least + network.covers) / packs - 1e-9) * packs
            for whole in rounded:
                gaps = np.maximum(network.increments(whole * packs), least)
                found.append(np.where(self.pinned, stocks, gaps - network.covers))
        none = np.where(self.movable & self.part, self.usual, stocks)
        near = self.movable & (stocks < self.least + self.fine / 10)
        return [*found, none, np.where(near, self.least, stocks), self.start(self.least)]

    def levels(self, stocks: Array) -> Array:
        """The order-up-to levels that hold these safety stocks."""
        return self.network.cumulative(self.network.covers + stocks)
