"""A file opened as far as its kind allows, for the readers to recognise and read."""

from streamsim_core.errors import StreamSimError, listed, quoted
from streamsim_core.readers import binary, text
from streamsim_core.readers.native.netcdf import is_netcdf
from streamsim_core.readers.options import ReadOptions
from streamsim_core.readers.table import Table

_HEAD = 20_000


class Document:
    """`text` is empty for a workbook, Parquet or NetCDF, and `sheets` for anything else."""

    def __init__(self, content: bytes, options: ReadOptions) -> None:
        self.options = options
        self.content = content
        self._workbook = binary.open_workbook(content) if binary.is_workbook(content) else None
        self.sheets = tuple(self._workbook.sheet_names) if self._workbook else ()
        is_text = not (self._workbook or binary.is_parquet(content) or is_netcdf(content))
        self.text, self.notes = text.decode(content, options.encoding) if is_text else ("", [])
        self.head = self.text[:_HEAD]
        self.sheet = None if options.sheet is None else self._sheet_named(options.sheet)
        self._tables: dict[str | None, Table] = {}

    def table(self, sheet: str | None = None) -> Table:
        """The cells of this sheet, or else of the user's choice, or else of the first."""
        sheet = sheet or self.sheet or next(iter(self.sheets), None)
        if sheet not in self._tables:
            self._tables[sheet] = self._read(sheet)
        return self._tables[sheet]

    def _read(self, sheet: str | None) -> Table:
        if self._workbook and sheet:
            return binary.sheet_table(self._workbook, sheet)
        if binary.is_parquet(self.content):
            return binary.parquet_table(self.content)
        if is_netcdf(self.content):
            raise StreamSimError("A NetCDF file has no table to lay out. Leave the layout unset.")
        return text.split(self.text)

    def _sheet_named(self, wanted: str) -> str:
        if not self.sheets:
            raise StreamSimError("The file is not a workbook, so it has no sheets to choose from.")
        for name in self.sheets:
            if name.strip().casefold() == wanted.strip().casefold():
                return name
        known = listed(map(quoted, self.sheets))
        raise StreamSimError(f"There is no sheet {quoted(wanted)}. The workbook has {known}.")
