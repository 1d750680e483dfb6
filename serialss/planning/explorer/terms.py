"""The explorer's controls for the customers: their demand, and what service is worth."""

from typing import Any

import ipywidgets as w

from serialss.model import Gamma, NegativeBinomial, Normal, Poisson
from serialss.planning import Plan, ProductPlan
from serialss.planning.explorer.boxes import On, number, sized
from serialss.planning.explorer.edits import with_figure
from serialss.planning.explorer.record import USUAL_FILL_RATE, Record
from serialss.planning.explorer.scene import price

FAMILIES: dict[str, Any] = {"normal": Normal, "gamma": Gamma, "Poisson": Poisson}
FAMILIES["negative binomial"] = NegativeBinomial
FITTED, SAVED = "the history's", "as saved"
COST, FILL = "shortage cost", "fill rate, %"


class Terms:
    """The demand, the goal, the delivery time and lost sales."""

    def __init__(self, on: On) -> None:
        self.family = sized(w.Dropdown, 185, description="demand")
        self.mean = sized(w.Text, 102, description="mean")
        self.sd = sized(w.Text, 78, description="sd")
        self.goal = sized(w.Dropdown, 118, options=[COST, FILL])
        self.amount = sized(w.Text, 52, tooltip="The goal's figure")
        tip = "The price of each period that a unit stays owed"
        self.backorder = sized(w.Text, 146, description="backorder cost", tooltip=tip)
        tip = "The periods that an order may wait before it is late"
        self.delivery = sized(w.Text, 130, description="delivery time", tooltip=tip)
        self.lost = sized(w.Checkbox, 88, description="lost sales")
        self.controls = list(vars(self).values())
        self._planned: ProductPlan | None = None
        for control in (self.family, self.mean, self.sd):
            on(control, self._demand)
        on(self.goal, self._goal)
        on(self.amount, self._amount)
        on(self.backorder, lambda it, x: it.with_terms(backorder_cost=number(x or "0", "the cost")))
        on(self.delivery, self._delivery)
        on(self.lost, lambda it, lost: with_figure(it, 0, "lost_sales", lost))

    def _delivery(self, record: Record, text: str) -> Record:
        return with_figure(record, 0, "delivery_time", number(text or "0", "the delivery time"))

    def _demand(self, record: Record, _: object) -> Record:
        if (name := self.family.value) not in FAMILIES:
            saved = record.files.terms(record.top)["demand"]
            return record.with_terms(demand=None if name == FITTED else saved)
        moments = number(self.mean.value, "the mean"), number(self.sd.value, "the sd")
        return record.with_terms(demand=FAMILIES[name](*moments[: 1 if name == "Poisson" else 2]))

    def _amount(self, record: Record, text: str) -> Record:
        if self.goal.value == COST:
            return record.with_terms(shortage_cost=number(text, "the shortage cost"))
        if not 0 < (rate := number(text.rstrip("% "), "the fill rate")) < 100:
            raise ValueError(f"the fill rate, {rate:g}%, must be above 0 and below 100")
        return record.with_terms(fill_rate=round(rate / 100, 12))

    def _goal(self, record: Record, goal: str) -> Record:
        """Ask in the other way for the same optimum, if it is known."""
        best = self._planned
        if goal == FILL:
            rate = best.fill_rate if best else USUAL_FILL_RATE
            return record.with_terms(fill_rate=min(round(rate, 4), 0.9999) or USUAL_FILL_RATE)
        cost = (best and price(best)) or record.terms["shortage_cost"] or 1
        return record.with_terms(fill_rate=0, shortage_cost=float(f"{cost:.3g}"), backorder_cost=0)

    def draw(self, record: Record, plan: Plan | None) -> None:
        """Show the record's terms. A history's mean and s.d. are those of the `plan`."""
        self._planned = plan.products[0] if plan else None
        terms, names = record.terms, {kind: name for name, kind in FAMILIES.items()}
        demand, rate, top = terms["demand"], terms["fill_rate"], record.family.items[0]
        offered = [*FAMILIES, FITTED] if record.sales else [*FAMILIES]
        nameless = type(record.files.terms(record.top)["demand"]) not in names
        self.family.options = [*offered, SAVED] if nameless else offered
        self.family.value = names.get(type(demand), SAVED) if demand else FITTED
        fit = self._planned.details["model"] if self._planned else {}
        for box, name in ((self.mean, "mean"), (self.sd, "sd")):
            value = getattr(demand, name, fit.get(name))
            box.value = "" if value is None else f"{value:.{12 if demand else 5}g}"
            box.disabled = self.family.value not in FAMILIES
        self.sd.disabled |= self.family.value == "Poisson"
        self.goal.value = FILL if rate else COST
        self.amount.value = f"{100 * rate or terms['shortage_cost']:.6g}"
        self.backorder.value = f"{terms['backorder_cost']:.6g}"
        self.backorder.layout.visibility = "hidden" if rate else "visible"
        self.delivery.value = f"{record.bill.clock.periods(top.delivery_time):.6g}"
        self.lost.value = top.lost_sales
