"""One reader for tables of properties and of plant data, as CSV or xlsx."""

from stx_model.tables.headings import DATE, Column
from stx_model.tables.options import TableOptions
from stx_model.tables.reader import read_table
from stx_model.tables.table import MOST_ROWS, Table

__all__ = ["DATE", "MOST_ROWS", "Column", "Table", "TableOptions", "read_table"]
