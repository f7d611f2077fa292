"""The one way in for users' tables: CSV, TSV, xlsx, USGS RDB, HOBO exports and JSON."""

from reddsim.io.tables.reading import read_table
from reddsim.io.tables.table import Table

__all__ = ["Table", "read_table"]
