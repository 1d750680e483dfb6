"""A file, an open file or a DataFrame, to a header and rows."""

from .conditions import keep_where
from .decimal_marks import decimal_mark
from .sources import Purpose, Source, open_table
from .stacking import stack
from .table import Table

__all__ = ["Purpose", "Source", "Table", "decimal_mark", "keep_where", "open_table", "stack"]
