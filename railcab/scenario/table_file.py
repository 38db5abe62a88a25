"""A table's file, with what the user says about it."""

from pydantic import Field

from railcab.reading.schema import Model, Text
from railcab.reading.tables import Layout


class TableFile(Model):
    file: Text
    sheet: Text | None = None
    columns: dict[str, Text | None] = Field(default_factory=dict)
    units: dict[str, Text] = Field(default_factory=dict)

    @property
    def layout(self) -> Layout:
        return Layout(self.sheet, self.columns, self.units)
