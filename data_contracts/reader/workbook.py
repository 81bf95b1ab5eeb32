"""Reads one sheet of an xlsx workbook into a grid."""

import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from data_contracts import limits
from data_contracts.reader.grid import HEADER_WITHIN, Cell, Grid, HeaderScore, as_cell, gather
from data_contracts.reader.ids import loose
from data_contracts.tables import INPUTS
from data_contracts.wording import listed, shown, suggestion
from planner.errors import Refused

if TYPE_CHECKING:
    from openpyxl import Workbook

SAVE_AS = "Save the table as CSV or xlsx."

_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/(main|relationships)")
_FORMULA = re.compile(rb"</(\w+:)?f>")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_OUT_OF_DATE = re.compile(rb"""calcCompleted=["'](0|false)""")


def read_sheet(data: bytes, table: str, sheet: str | None, score: HeaderScore) -> Grid:
    with _opened(data) as (archive, book):
        title = _choose_sheet(book, table, sheet, score)
        xml = archive.read(book[title]._worksheet_path)  # type: ignore[attr-defined]
        rows = _with_formulas(archive, book, title) if _FORMULA.search(xml) else _rows(book, title)
        # In read-only mode, which alone is quick enough, openpyxl does not tell of merged cells.
        grid = _unmerged(gather(enumerate(rows, 1)), map(bytes.decode, _MERGE.findall(xml)))
        return replace(grid, sheet=title if len(book.sheetnames) > 1 else None)


def sheet_titles(data: bytes, bare: bool = False) -> list[str]:
    """The sheets that hold more than a table's headers, or with `bare` all. None in an unsound workbook."""
    with suppress(Refused), _opened(data) as (_, book):
        return [sheet.title for sheet in book.worksheets if bare or _is_filled(book, sheet.title)]
    return []


def _is_filled(book: "Workbook", title: str) -> bool:
    headers = INPUTS[title].names if title in INPUTS else []
    return any(cell not in headers for row in _rows(book, title) for cell in row)


@contextmanager
def _opened(data: bytes) -> Iterator[tuple[zipfile.ZipFile, "Workbook"]]:
    try:
        with warnings.catch_warnings(action="ignore"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            limits.check_bytes(sum(member.file_size for member in archive.infolist()))
            if not {"[Content_Types].xml", "_rels/.rels"} <= {*archive.namelist()}:
                raise Refused(f"This is a zip archive, but no xlsx workbook. Unpack it. {SAVE_AS}")
            if _STRICT.search(archive.read("_rels/.rels")):
                archive = _transitional(archive)
            book = _load(archive, data_only=True)
            if not book.worksheets:
                raise Refused(f"The workbook has no sheet that can be read. {SAVE_AS}")
            yield archive, book
    except (zipfile.BadZipFile, zlib.error, KeyError, OSError, SyntaxError, TypeError, ValueError):
        raise Refused(f"The workbook is damaged or cut short. {SAVE_AS}") from None


def _load(archive: zipfile.ZipFile, data_only: bool) -> "Workbook":
    from openpyxl import load_workbook  # Slow to import, and most workspaces have no workbook.

    assert archive.fp
    return load_workbook(archive.fp, read_only=True, data_only=data_only)


def _transitional(strict: zipfile.ZipFile) -> zipfile.ZipFile:
    """A Strict workbook in the usual namespaces, the only ones that openpyxl knows."""
    with zipfile.ZipFile(data := io.BytesIO(), "w") as usual:
        for name in strict.namelist():
            usual.writestr(
                name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/\2", strict.read(name))
            )
    return zipfile.ZipFile(data)


def _choose_sheet(book: "Workbook", table: str, asked: str | None, score: HeaderScore) -> str:
    titles = [sheet.title for sheet in book.worksheets]
    if named := [title for title in titles if loose(title) == loose(asked or table)]:
        return min(named, key=lambda title: title.casefold() != (asked or table).casefold())
    choice = f"Set `sheet` to one of {listed([shown(title) for title in titles], 20)}."
    if asked:
        raise Refused(f"There is no sheet {shown(asked)}.{suggestion(asked, titles)} {choice}")
    tops = {title: list(islice(_rows(book, title), HEADER_WITHIN)) for title in titles}
    filled = [title for title, rows in tops.items() if any(rows)]
    fitting = [title for title in filled if any(map(score, tops[title]))] or filled or titles[:1]
    if len(fitting) != 1:
        raise Refused(f"Several sheets could hold `{table}`. {choice}")
    return fitting[0]


def _rows(book: "Workbook", title: str) -> Iterator[list[Cell]]:
    sheet = book[title]
    sheet.reset_dimensions()  # Some programs record a wrong size.
    return map(_cells, sheet.iter_rows(values_only=True))


def _with_formulas(archive: zipfile.ZipFile, book: "Workbook", title: str) -> Iterator[list[Cell]]:
    """Rows in which a formula with no true result shows as itself, and so cannot pass for 0 or a blank.

    Programs that cannot calculate leave the result out, or write 0 and ask Excel to calculate on opening.
    """
    about = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    never_calculated, out_of_date = _NEVER_CALCULATED.search(about), _OUT_OF_DATE.search(about)
    results, formulas = book[title], _load(archive, data_only=False)[title]
    for sheet in results, formulas:
        sheet.reset_dimensions()
    for cells, written in zip(results.iter_rows(), formulas.iter_rows(), strict=False):
        row = []
        for cell, formula in zip(cells, written, strict=False):
            missing = cell.value is None and cell.data_type == "n"
            untrue = formula.data_type == "f" and (
                missing or out_of_date or (never_calculated and cell.value == 0)
            )
            row.append(getattr(formula.value, "text", formula.value) if untrue else cell.value)
        yield _cells(row)


def _cells(values: Iterable[object]) -> list[Cell]:
    """A sheet's row without the blanks at its end, of which formatting can leave thousands."""
    cells = list(map(as_cell, values))
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _unmerged(grid: Grid, ranges: Iterable[str]) -> Grid:
    """Gives a merged cell's value to each cell that it covers, as a person reads it."""
    from openpyxl.utils.cell import range_boundaries

    cells, copies = grid.cells.copy(), np.zeros(grid.cells.shape, dtype=bool)
    filled = (cells != "").sum(axis=1)
    for left, top, right, bottom in map(range_boundaries, ranges):
        assert left and top and right and bottom
        if top > len(cells) or left > cells.shape[1] or (value := cells[top - 1, left - 1]) == "":
            continue
        rows = np.arange(top - 1, min(bottom, len(cells)))
        rows = rows[filled[rows] > 0]
        # A title stays one cell, and a column that only widens its neighbour stays empty.
        beside = range(left, min(right, cells.shape[1])) if filled[top - 1] > 1 else ()
        covered = np.ix_(rows, [left - 1, *(at for at in beside if (grid.cells[:, at] != "").any())])
        cells[covered], copies[covered] = value, True
        copies[top - 1, left - 1] = False
    return replace(grid, cells=cells, copies=copies) if copies.any() else grid
