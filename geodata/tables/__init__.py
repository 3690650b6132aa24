"""One reader for tables in CSV, Excel, GeoJSON and GeoPackage, as people save them."""

from geodata.tables.cells import guard_formula, parse_flag
from geodata.tables.numbers import parse_number
from geodata.tables.table import read_table

__all__ = ["guard_formula", "parse_flag", "parse_number", "read_table"]
