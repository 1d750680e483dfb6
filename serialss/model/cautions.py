"""Doubts about an answer: warnings by default, or data for a caller that collects them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from inspect import currentframe

_COLLECTED: ContextVar[list[str] | None] = ContextVar("cautions", default=None)


class ModelWarning(UserWarning):
    """The answer is right for the model, but the model may not be what was meant."""


def caution(text: str) -> None:
    """Add `text` to the innermost `cautions`, or else warn at the line that called the package."""
    if (notes := _COLLECTED.get()) is not None:
        notes.append(text)
        return
    frame, level = currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(("serialss.", "dataclasses")):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, ModelWarning, stacklevel=level)


@contextmanager
def cautions() -> Iterator[list[str]]:
    """A list that takes this thread's cautions in place of warnings."""
    notes: list[str] = []
    token = _COLLECTED.set(notes)
    try:
        yield notes
    finally:
        _COLLECTED.reset(token)


def as_sentence(said: str) -> str:
    """A caution or an error, with a capital and a full stop."""
    return f"{said[:1].upper()}{said[1:].rstrip('.')}."
