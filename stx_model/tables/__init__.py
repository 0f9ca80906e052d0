"""One reader for tables of properties and of plant data, as CSV or xlsx.

It is `reader.read_table`, which is not imported here: most ratings read no such file.
"""

from stx_model.tables.headings import DATE, Column
from stx_model.tables.options import TableOptions
from stx_model.tables.table import MOST_ROWS, Table

__all__ = ["DATE", "MOST_ROWS", "Column", "Table", "TableOptions"]
