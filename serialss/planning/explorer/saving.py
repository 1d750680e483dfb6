"""The files that the explorer writes, beside the notebook. None replaces another."""

import json
from dataclasses import replace
from itertools import count
from pathlib import Path

from serialss.files import write_all
from serialss.model import Line
from serialss.planning import Plan, plan
from serialss.planning.explorer.record import Record
from serialss.planning.explorer.scene import price, priced


def save_plan(record: Record, _: Plan) -> tuple[Path, list[str]]:
    """Write what `serialss plan` would make of the product alone, with the notes on the screen."""
    result = plan(record.question())
    notes = dict.fromkeys((record.in_use, *record.shared, *record.notes, *result.notes))
    replace(result, notes=tuple(notes)).save(path := _unused(Path("plan.xlsx")))
    return path, []


def save_line(record: Record, solved: Plan) -> tuple[Path, list[str]]:
    """Write the line or the network, and say how it differs from the screen's."""
    (product,), family = solved, record.family
    is_line = isinstance(product.line, Line)
    text = json.dumps(priced(product.line, product).to_dict(), indent=1, ensure_ascii=False)
    write_all({(path := _unused(Path("line.json"))): f"{text}\n".encode()})
    sets = any(link.quantity != 1 for link in family.links)
    told = {
        "Line file opens it": True,
        "it has the shortage cost that your target implies": is_line and price(product),
        f"its period is one step, 1/{family.steps} of yours": family.steps > 1,
        "its unit at each stage is the set that goes into one finished unit": is_line and sets,
        "today's stocks stay in the line file": family.safety_stocks or family.stock,
    }
    return path, [sentence for sentence, holds in told.items() if holds]


def _unused(path: Path) -> Path:
    """`path`, or the first of name-2, name-3, … that does not exist."""
    names = (path.with_stem(f"{path.stem}-{n}") if n > 1 else path for n in count(1))
    return next(name for name in names if not (name.exists() or name.is_symlink()))
