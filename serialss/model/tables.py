"""The small HTML table that networks, policies and results show in Jupyter."""

from collections.abc import Mapping, Sequence
from html import escape

from serialss.model.stage import OPTIONS, Stage

MOST_ROWS = 60


def figure(value: object) -> str:
    """Format a table entry: large numbers to one decimal, others to four significant digits."""
    if isinstance(value, Mapping):
        return ", ".join(f"{key}: {figure(entry)}" for key, entry in value.items())
    if not isinstance(value, float):
        return str(value)
    if abs(value) >= 1000:
        return f"{value:,.1f}".removesuffix(".0")
    return f"{round(value, 9) + 0.0:.4g}"


def untypeset(html: str) -> str:
    """`html` with its dollar signs set apart, since Jupyter would typeset what lies between two."""
    return html.replace("$", "<span>$</span>")


def literal(text: str) -> str:
    """HTML that shows `text` just as it is."""
    return untypeset(escape(text))


def stage_table(
    caption: str, rows: Mapping[str, Sequence[object]], names: Sequence[str] | None = None
) -> str:
    """Each entry of `rows` by stage: numbered stages in columns, or those with `names` in rows."""
    lines: list[tuple[str, Sequence[object]]]
    if names:
        head, lines = list(rows), list(zip(names, zip(*rows.values(), strict=True), strict=True))
    else:
        lines = list(rows.items())
        head = [f"stage {i}" for i in range(1, len(lines[0][1]) + 1)]
    body = "".join(
        f"<tr><th>{escape(name)}</th>"
        + "".join(f"<td>{escape(figure(value))}</td>" for value in values)
        + "</tr>"
        for name, values in lines[:MOST_ROWS]
    )
    more = f"<p>and {len(lines) - MOST_ROWS:,} more stages</p>" if len(lines) > MOST_ROWS else ""
    titles = "".join(f"<th>{escape(title)}</th>" for title in head)
    return (
        f"<p>{escape(caption)}</p>"
        f"<table><thead><tr><th></th>{titles}</tr></thead><tbody>{body}</tbody></table>{more}"
    )


def stage_rows(
    stages: Sequence[Stage],
    offsets: Sequence[int],
    loads: Sequence[float],
    exposures: Sequence[int] = (),
) -> dict[str, Sequence[object]]:
    """The rows of a line's or a network's table, with one for each option that some stage has."""
    rows: dict[str, Sequence[object]] = {
        "interval T": [stage.interval for stage in stages],
        "lead time L": [stage.lead_time for stage in stages],
        "holding cost h": [stage.holding_cost for stage in stages],
        "exposure n": exposures,
        "runs in periods": [
            "".join(f"{first % s.interval + run * s.interval}, " for run in range(3)) + "…"
            for s, first in zip(stages, offsets, strict=True)
        ],
    }
    options = [stage.options for stage in stages]
    for name in OPTIONS:
        if name != "first_run" and any(name in each for each in options):
            rows[name.replace("_", " ")] = [each.get(name, "–") for each in options]
    if any(loads):
        rows["load"] = [f"{load:.1%}" if load else "–" for load in loads]
    return {title: row for title, row in rows.items() if row}
