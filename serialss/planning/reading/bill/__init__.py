"""The reader of line files and bills of materials.

A bill has three forms on its way to a `Network`:

1. `rows`, as the file has them. `guess` and `layout` give each of the `columns` one of the `roles`,
   or a recipe does; `cells` and `validity` read by those; `structure` and `quantities` join them.
2. A `Bill`, in which `merging` has left each item once. `reader` runs the steps up to here.
3. A `Family`: some of its products as the model's stages, on one `clock`.
"""

from .bill import Bill
from .clock import in_one_step
from .family import Family, Stock, notes_of
from .items import Item, Link
from .lines import LineFile, as_bill, read_line
from .options import Options
from .reader import read_bill
from .spec import LineSpec, Supply

__all__ = [
    "Bill",
    "Family",
    "Item",
    "LineFile",
    "LineSpec",
    "Link",
    "Options",
    "Stock",
    "Supply",
    "as_bill",
    "in_one_step",
    "notes_of",
    "read_bill",
    "read_line",
]
