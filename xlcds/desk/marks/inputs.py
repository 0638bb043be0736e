"""One of a book's inputs, with what its user said about it and a log of how it was read."""

from collections.abc import Iterator, Sequence, Sized
from dataclasses import dataclass, field

from xlcds.curves.discount import DiscountCurve
from xlcds.tables.cells import Context
from xlcds.tables.files import FileTable
from xlcds.tables.grid import Rows
from xlcds.tables.header_row import Schema
from xlcds.tables.layout import Layout, find_layout
from xlcds.tables.mapping import TableMap
from xlcds.tables.reading_log import ReadingLog
from xlcds.tables.style import FileStyle


@dataclass(frozen=True, eq=False)
class BookTable:
    """Quotes and rates may be several tables, each in its own form. Rates may be `curves`."""

    tables: Sequence[FileTable]
    context: Context
    curves: Sequence[DiscountCurve] = ()
    labels: Sized | None = None
    """The index of the DataFrame that it came from."""

    @staticmethod
    def of_cells(rows: Rows, context: Context) -> "BookTable":
        return BookTable([FileTable(rows)], context)


@dataclass(frozen=True, eq=False, kw_only=True)
class Input(BookTable):
    style: FileStyle
    own: TableMap
    logs: list[ReadingLog] = field(default_factory=list)

    def new_log(self) -> ReadingLog:
        number = f" {len(self.logs) + 1}" if len(self.tables) > 1 else ""
        self.logs.append(ReadingLog(self.own.table + number))
        return self.logs[-1]

    def layouts(self, schema: Schema) -> Iterator[Layout]:
        for number, table in enumerate(self.tables, 1):
            context = self.context
            if len(self.tables) > 1:
                context = context.named(f"{context.argument} (table {number})")
            yield find_layout(table, schema, self.own, context, self.new_log())
