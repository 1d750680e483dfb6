"""The files in use, and what was read from them."""

import inspect
import json
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from io import BytesIO
from pathlib import Path
from typing import Any

from serialss.methods import paper
from serialss.model import Customers, Line, Network, Normal, Stage
from serialss.model.line import as_network
from serialss.planning import forecasting
from serialss.planning.inputs import Reading, check
from serialss.planning.outputs.remarks import failed
from serialss.planning.pairing import Task
from serialss.planning.reading import Choice, History, InputError, Recipe, read_history
from serialss.planning.reading.bill import Bill, Options, as_bill, read_bill
from serialss.planning.reading.limits import check_bytes
from serialss.planning.reading.messages import REPEATABLE, as_list, listing
from serialss.planning.request import Request
from serialss.presentation.book import hinge_line

KINDS = {"line": "Line file", "history": "History", "items": "Items", "recipe": "Recipe"}
GOAL = ("fill_rate", "shortage_cost", "backorder_cost")
_SEVERAL = (*REPEATABLE, "product_column", "quantity_column")


@cache
def presets() -> dict[int | str, tuple[str, Line]]:
    """The label and line of each example to start from. The paper's go by their numbers."""
    factory = (
        hinge_line()
        .with_stage(1, capacity=230)
        .with_stage(2, yield_rate=0.9, yield_sd=0.05)
        .with_stage(3, delays={0: 0.9, 1: 0.07, 2: 0.03})
    )
    parts = [
        Stage(1, 1, 1.0, name="Assembly"),
        Stage(1, 1, 0.4, name="Leaves"),
        Stage(1, 2, 0.1, name="Pins", feeds=1),
        Stage(1, 2, 0.24, name="Castings", feeds=2),
    ]
    assembly = Line.from_stages(parts, Normal(200, 30), backorder_cost=19)
    papers = {n: (f"the paper's problem {n}", line) for n, line in paper.problems().items()}
    more = {"factory": ("a line with options", factory), "assembly": ("an assembly", assembly)}
    return papers | more


@dataclass(frozen=True)
class File:
    """A path, or an upload's name, `content` and stated `size`; and the options to read it with."""

    name: str
    content: bytes | None = field(default=None, repr=False)
    size: int = 0
    options: str = field(default="", compare=False)

    def __str__(self) -> str:
        return f"{self.name} {self.options}".strip()

    def source(self) -> Path | BytesIO:
        """The file, as the readers take it."""
        if self.content is None:
            return Path(self.name).expanduser()
        check_bytes(self.name, self.size)
        if len(self.content) != self.size:
            raise InputError(f"{self.name} did not arrive whole. Try again, or give its path.")
        stream = BytesIO(self.content)
        stream.name = self.name
        return stream

    def keywords(self, reader: Any, **more: None) -> dict[str, Any]:
        """The options, which are written as on the command line, as keywords of `reader`."""
        every = inspect.signature(reader).parameters.values()
        known = {it.name: it.default for it in every if it.name not in ("path", "recipe")} | more
        lexer, found = shlex.shlex(self.options, posix=True), dict[str, Any]()
        lexer.whitespace_split, lexer.commenters, lexer.escape = True, "", ""  # As in C:\data.
        try:
            words = list(lexer)
        except ValueError:
            raise InputError(f"{self.options} has a quotation mark too many.") from None
        while words:
            flag, sign, text = words.pop(0).partition("=")
            if not flag.startswith("--") or (keyword := Choice(flag).keyword) not in known:
                flags = listing((f"--{name.replace('_', '-')}" for name in known), 30)
                raise InputError(f"{flag} is not an option for this file, which has {flags}.")
            if not (sign or words or known[keyword] is False):
                raise InputError(f"{flag} needs a value after it.")
            value = known[keyword] is False or (text if sign else words.pop(0))
            again = keyword in found and keyword in _SEVERAL
            found[keyword] = [*as_list(found[keyword]), value] if again else value
        return found


class Refused(InputError):
    """Why some files cannot be used. An answer joins the options of the file of this `kind`."""

    def __init__(
        self, why: object = "", choices: Iterable[Choice] = (), kind: str = "line"
    ) -> None:
        super().__init__(str(why), choices)
        self.kind = kind


@dataclass(frozen=True, eq=False)
class Files:
    """The files that are `given`, by kind. The `preset` stands in for a line file.

    Attributes:
        customers: of the preset or the saved line, whose demand and charges are the defaults.
        bill: as it was read; that of `reading` is in the history's periods.
        request: the recipe's options.
    """

    preset: int | str
    given: Mapping[str, File]
    customers: Mapping[str, Customers]
    bill: Bill
    request: Request
    reading: Reading

    @classmethod
    def read(cls, preset: int | str, given: Mapping[str, File], last: Any = None) -> "Files":
        """Read all that differs from the `last` files, and pair them. It may be `Refused`."""

        def same(*kinds: str) -> bool:
            return bool(last) and all(last.given.get(k) is given.get(k) for k in (*kinds, "recipe"))

        line, sales, items, saved = map(given.get, KINDS)
        try:
            kind = "recipe"
            recipe = Recipe.load(saved and saved.source())
            request = Request.following({"recipe": recipe})
            kind = "line"
            options = line.keywords(Options, period=None) if line else {}
            request = replace(request, period=options.pop("period", request.period))
            if same("line", "items"):
                bill, customers = last.bill, last.customers
            else:
                options |= {"items": items.source()} if items else {}
                own = presets()[preset][1]
                bill = read_bill(line.source(), recipe=recipe, **options) if line else as_bill(own)
                customers = as_network(_saved(line) or own).customers
            kind = "history"
            history: History | None = last.reading.history if same("history") else None
            if sales and not history:
                options = sales.keywords(read_history)
                history = read_history(sales.source(), recipe=recipe, **options)
            kind = "line"
            period = (history and history.period) or request.period
            reading = check(bill, history or Normal(1, 0), apart=True, period=period)
            if not reading.pairing.tasks:
                raise InputError(" ".join(failed(reading.failures, "{} cannot be shown")[:3]))
        except (ValueError, OSError) as error:
            raise Refused(error, getattr(error, "choices", ()), kind) from error
        return cls(preset, given, customers, bill, request, reading)

    @cached_property
    def products(self) -> dict[str, Task]:
        """Each product that can be shown, by name."""
        return {task.names[0]: task for task in self.reading.pairing.tasks}

    @property
    def has_goal(self) -> bool:
        """Whether the recipe says what service is worth."""
        return any(getattr(self.request, name) for name in GOAL)

    def terms(self, key: str) -> dict[str, Any]:
        """An item's demand and goal: the recipe's, or else the preset's or the saved line's."""
        request, its = self.request, self.customers.get(key) or next(iter(self.customers.values()))
        demand, goal = its.demand, request if self.has_goal else its
        if request.mean is not None and request.sd is not None:
            model, _ = forecasting.from_moments(request.mean, request.sd)
            demand = forecasting.build_demand(model, request.mean, request.sd)
        return {"demand": demand} | {name: getattr(goal, name) or 0.0 for name in GOAL}


def _saved(file: File | None) -> Line | Network | None:
    if file is None or not file.name.lower().endswith(".json"):
        return None
    saved = json.loads(file.content or Path(file.name).expanduser().read_bytes())
    return (Network if "customers" in saved else Line).from_dict(saved)
