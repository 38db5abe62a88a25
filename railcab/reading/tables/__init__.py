"""Columns of numbers from a table, as spreadsheets and loggers save it.

One rule holds throughout: no row or column is dropped, and no unit is guessed, without a note that names it. Where a
guess could change the result, the file is refused with a question.

`delimited` and `workbook` give a `grid` of text. `header` finds the `columns` in it, `rows` tells data from remarks
and totals, `cells` and `times` read the values, and `table` puts them together.
"""

from railcab.reading.tables.columns import AS_FOUND, Column, Layout
from railcab.reading.tables.grid import MAX_ROWS
from railcab.reading.tables.table import Table, read_table

__all__ = ["AS_FOUND", "MAX_ROWS", "Column", "Layout", "Table", "read_table"]
