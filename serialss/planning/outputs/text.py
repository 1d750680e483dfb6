"""A plan, and the reading before it, for the terminal."""

import re
from contextlib import suppress
from textwrap import TextWrapper

from serialss.model import Normal
from serialss.model.cautions import as_sentence, cautions
from serialss.planning.family.sizing import network_for
from serialss.planning.inputs import Reading
from serialss.planning.outputs import sections, tables
from serialss.planning.outputs.remarks import failed, heading, once_each, withheld
from serialss.planning.outputs.sections import Section
from serialss.planning.reading import Series
from serialss.planning.reading.messages import count
from serialss.planning.results import Plan

MOST_ROWS, MOST_ITEMS = 8, 16
"""Without `details`, the longest table of products or of changes, and of items."""
WIDTH = 96
RECENT = 26
"""The periods whose mean sales give a first look at the loads."""


def table(plan: Plan, details: bool = False) -> str:
    """What `serialss plan` prints: about a screen, or with `details` every item and product."""
    shown = sections.overview(plan, None if details else MOST_ROWS, brief=not details)
    shown.append(sections.items(plan, None if details else MOST_ITEMS))
    for product in (plan.today or plan) if details else ():
        shown += sections.details(product, plan)
    return "\n\n".join("\n".join(map(_printable, _lines(section))) for section in shown)


def remarks(plan: Plan) -> list[str]:
    """What goes to standard error after the work: notes, warnings, and the products that failed."""
    now, lines = plan.today or plan, list(plan.notes)
    read = {(each.product, note) for each in now if each.history for note in each.history.notes}
    said = [(each.product, note) for each in now for note in each.notes]
    if len(now) <= MOST_ROWS:  # The reading has counted these already.
        lines += [f"note: {each}" for each in once_each(s for s in said if s in read)]
    lines += [f"warning: {each}" for each in once_each(s for s in said if s not in read)]
    if plan.today:  # What is doubtful only of the shorter history bears on the backtest.
        kinds = {heading(note) for _, note in said}
        earlier = [
            (p.product, doubt) for p in plan for doubt in p.doubts if heading(doubt) not in kinds
        ]
        lines += [f"warning: {each} (For the backtest.)" for each in once_each(earlier)]
        untried = {name: why for name, why in plan.failures.items() if name not in now.failures}
        lines += [f"error: for the backtest, {each}" for each in failed(untried)]
    lines += [f"warning: {sentence}" for sentence in withheld(now)]
    lines += [f"error: {sentence}" for sentence in failed(now.failures)]
    return list(map(_printable, lines))


def reading(read: Reading, full: bool = False) -> str:
    """What was read, and any stage that is nearly full. In `full`, with columns and samples."""
    lines, gap = list(read.bill.reading() if full else read.bill.notes), [""] if full else []
    if read.history is not None:
        lines += [*gap, *read.history.describe(full=full).splitlines()]
    lines += [*gap, *read.pairing.notes, *(f"warning: {each}" for each in _loads(read))]
    if full:
        tasks = read.pairing.tasks
        told = f"Ready to plan {count(sum(len(task.names) for task in tasks), 'product')}"
        if shared := [len(task.names) for task in tasks if task.names[1:]]:
            told += f", of which {sum(shared):,} share parts, in {count(len(shared), 'group')}"
        lines += [*(f"error: {each}" for each in failed(read.failures)), f"{told}."]
    return "\n".join(map(_printable, lines))


def _loads(read: Reading) -> list[str]:
    """The model's cautions at recent demand. A line that is nearly full takes long to plan."""
    said = []
    for task in read.pairing.tasks:
        if any(stage.capacity for stage in task.family.stages):
            demands = [_recent(s) if isinstance(s, Series) else s.demand for s in task.sources]
            with cautions() as found, suppress(ValueError):  # The plan itself will refuse it.
                network_for(task, read.request, demands)
            said += [(task.names[0], as_sentence(each)) for each in found]
    return once_each(said)


def _recent(series: Series) -> Normal:
    known = series.values[series.values >= 0][-RECENT:]
    return Normal(known.sum() / max(len(known), 1), 0)


def _lines(section: Section) -> list[str]:
    wrap = TextWrapper(WIDTH, subsequent_indent="  ", break_on_hyphens=False).wrap
    columns = []
    for cells, is_words in tables.written(section.table):
        width = max(map(len, cells))
        columns.append([cell.ljust(width) if is_words else cell.rjust(width) for cell in cells])
    body = ["   ".join(row) for row in zip(*columns, strict=True)]
    body += [line for sentence in section.sentences for line in wrap(sentence)]
    indented = [f"  {line}".rstrip() for line in body]
    return [section.title, *indented] if section.title else indented


def _printable(line: str) -> str:
    """A name from a file must not move the cursor or recolour the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line)
