"""What a run of a chapter says: the parameters it changed, its findings and its named results.

Each is recorded in an output's metadata, under `KEY`, where the report and a sweep collect it.
"""

from pathlib import Path
from typing import Any

from IPython.display import display

from serialss.model.tables import literal
from serialss.presentation.parameters import PARAMETERS, check_together, written

KEY = "serialss"
_MARK = "margin: 12px 0; padding: 8px 14px; border-left: 4px solid #E69F00; background: #E69F0022"

changed: dict[str, Any] = {}
"""The parameters of the chapter in this kernel that are away from their defaults."""


class CheckFailed(AssertionError):
    """A figure or a claim in a chapter did not survive this run."""


def record(html: str, text: str, **entries: Any) -> None:
    """Display `html`, with `entries` for the report to collect."""
    display({"text/html": html, "text/plain": text}, raw=True, metadata={KEY: entries})


def check_parameters(namespace: dict[str, Any]) -> None:
    """Check the book's parameters in `namespace`, which is `globals()`, and convert them in place.

    papermill's `-p` passes a list as text, so nothing may use a parameter before this call.
    """
    # By a second call, a later cell may have used the name of another chapter's parameter.
    names = namespace.setdefault("_parameters", [name for name in PARAMETERS if name in namespace])
    values = {name: PARAMETERS[name].read(namespace[name]) for name in names}
    check_together(values)
    namespace.update(values)
    changed.clear()
    changed.update({n: v for n, v in values.items() if not PARAMETERS[n].is_default(v)})
    if changed:
        shown = {n: Path(v).name if n.endswith("_file") else written(v) for n, v in changed.items()}
        text = (
            f"This run sets {'; '.join(f'{name} = {value}' for name, value in shown.items())}. "
            "Tables, figures and computed sentences follow it. The rest of the text was written "
            "for the defaults, and a claim that no longer holds is marked as a finding."
        )
        record(f'<div style="{_MARK}">{literal(text)}</div>', text)


def confirm(holds: Any, claim: str) -> None:
    """Check something that the prose claims.

    At the default parameters a false claim stops the notebook. Away from them it is a finding,
    which is marked here and listed in the report.
    """
    if holds:
        return
    if not changed:
        raise CheckFailed(f"it is not true in this run that {claim}")
    text = f"It is not true in this run that {claim}."
    html = f'<div style="{_MARK}"><strong>Finding.</strong> {literal(text)}</div>'
    record(html, f"Finding. {text}", finding=claim)


def results(**named: Any) -> None:
    """Give names to the chapter's main numbers. Each is a column of a sweep."""
    if taken := sorted(named.keys() & {*PARAMETERS, "chapter", "findings", "error"}):
        raise ValueError(f"a sweep already has a column {taken[0]}: give the result another name")
    numbers = {name: float(value) for name, value in named.items()}
    text = ", ".join(f"{name} = {value:,.5g}" for name, value in numbers.items())
    html = f"<details><summary>Named results</summary><code>{literal(text)}</code></details>"
    # As text, since JSON has no NaN.
    record(html, text, results={name: repr(value) for name, value in numbers.items()})
