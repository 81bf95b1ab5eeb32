"""Tells the rows that people add under a header from the data: notes, hashtags, totals, the header again."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.reader.grid import Cell
from data_contracts.reader.ids import fold
from data_contracts.table import Table

_LABELLED = re.compile(
    r"```|(\*+|#) |(data )?(sources?|notes?|notas?|fuente|fonte|quelle|stand|hinweis"
    r"|注|备注|说明|(数据)?来源) ?\d* ?:"
)
_PROSE = re.compile(
    r"^([*#†©]|//|\(?\d\) )|: |\.$|。|(\S+ ){4}|^(generated|exported|updated|printed|end of) "
)
_LAST_ROW = re.compile("((grand )?totals?|totale|sum|summe|gesamt|合计|总计):?")
"""Fewer words than `is_total` knows, since this row may define an id, such as a site named All."""


def remark_rows(
    cells: NDArray[np.object_], header: int, rows: NDArray[np.intp], table: Table, ours: Sequence[int]
) -> NDArray[np.intp]:
    """Those of `rows` that are not data. `ours` are the positions of the columns that are read.

    In doubt a row stays, and is then refused for what it lacks: a half-filled row is no footnote.
    """
    if not len(rows):
        return rows
    filled = (cells != "")[rows]
    leading = filled.argmax(axis=1)
    codes, firsts = pd.factorize(cells[rows, leading])
    texts = [fold(cell) for cell in firsts]

    labelled = np.array([bool(_LABELLED.match(text)) for text in texts])[codes]
    prose = np.array([bool(_PROSE.search(text)) for text in texts])[codes]
    in_first_column = leading <= (cells[header] != "").argmax()
    remarks = in_first_column & labelled
    if sum(column.required for column in table.columns) > 1:
        remarks |= in_first_column & (filled.sum(axis=1) == 1) & prose
    remarks[0] |= _is_hashtags(cells[rows[0]])
    again = np.flatnonzero(cells[rows, leading] == cells[header, leading])
    remarks[again] |= (cells[rows[again]] == cells[header]).all(axis=1)
    if len(data := np.flatnonzero(~remarks)) > 1:
        last = data[-1]
        alone = (codes == codes[last]).sum() == 1
        remarks[last] = (
            alone and leading[last] in ours and _LAST_ROW.fullmatch(texts[codes[last]]) is not None
        )
    return rows.compress(remarks)


def _is_hashtags(row: Sequence[Cell]) -> bool:
    """The row of HXL tags, such as #adm1+code, that humanitarian files put under the header."""
    return all(cell == "" or re.match(r"#[A-Za-z]", str(cell)) for cell in row)
