"""One screen for playing with a line."""

from serialss.presentation.explorer.app import Explorer

__all__ = ["Explorer"]
