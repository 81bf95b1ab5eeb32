"""Turns a column's cells into values, interpreting each distinct cell once."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data_contracts.reader.grid import Cell
from data_contracts.reader.ids import fold, is_placeholder
from data_contracts.wording import shown

_YES = {"true", "t", "yes", "y", "1", "x", "✓", "on", "ja", "wahr", "oui", "vrai", "si", "sí", "sim", "是"}
_NO = {"false", "f", "no", "n", "0", "off", "nein", "falsch", "non", "faux", "falso", "não", "否"}
_YES |= {"verdadero", "verdadeiro", "vero"}


class Unreadable(Exception):
    """A cell has no certain meaning. The message follows the cell's value in a sentence."""


@dataclass(frozen=True)
class Parsed:
    values: pd.Series
    """Blank where the cell is blank or unreadable."""
    problems: pd.Series
    """What is wrong with each unreadable cell, by its row."""


def parse(cells: pd.Series, meaning: Callable[[Cell], object]) -> Parsed:
    codes, distinct = pd.factorize(cells.to_numpy())
    values = np.full(len(distinct), None, dtype=object)
    problems = values.copy()
    for code, cell in enumerate(distinct):
        try:
            values[code] = None if cell == "" else meaning(cell)
        except Unreadable as problem:
            problems[code] = f"{shown(cell)} {_of_formula(str(cell)) or problem}"
    failed = pd.notna(problems)[codes]
    return Parsed(
        pd.Series(values[codes], cells.index, dtype=object),
        pd.Series(problems[codes[failed]], cells.index[failed], dtype=object),
    )


def _of_formula(text: str) -> str | None:
    if text.startswith("="):
        return "is a formula with no result. Open the workbook and save it, or type the value."
    if re.fullmatch(r"#(N/A|[A-Z/0]+[!?])", text):
        return "is the error of a formula. Correct the formula, or type the value."
    return None


def flag(cell: Cell) -> bool | None:
    if is_placeholder(cell):
        return None
    if fold(cell) not in _YES | _NO:
        raise Unreadable(
            "is neither yes nor no. Write true or false, or say in the source's `map` which it means."
        )
    return fold(cell) in _YES
