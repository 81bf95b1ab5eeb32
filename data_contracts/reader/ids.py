"""Matches the many spellings of an id."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache, wraps

import pandas as pd

from data_contracts.reader.grid import Cell

_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_PLACEHOLDERS = {
    "",
    "na",
    "n/a",
    "n.a.",
    "nan",
    "nat",
    "<na>",
    "null",
    "none",
    "\\n",
    "-",
    "--",
    "–",
    "—",
    ".",
}
_RAISED = re.compile(r"(?<=[\d.,])(?=[¹²³⁰⁴-⁹①-⑳])|(?<=[¹²³⁰⁴-⁹①-⑳])(?=\d)")
_LOOKALIKES = str.maketrans("’−–‐", "'---")
_TOTAL = re.compile(
    r"(grand |sub[ -]?)?(totals?|totale|totaal|sum)( general| général)?"
    r"|(all|both)([ _-](age|sex|gender)\w*( groups)?)?"
    r"|overall|summe|(ins)?gesamt|alle|tous|toutes|ensemble|todos|todas|ambos|всего|итого|合计|总计|小计"
)


def _remembered(spell: Callable[[Cell], str]) -> Callable[[Cell], str]:
    """Each column that refers to sites spells them all again. A cell goes by its text, as 1 equals True."""
    known = lru_cache(maxsize=2**15)(spell)
    return wraps(spell)(lambda cell: known(str(cell)))


@_remembered
def tidy(cell: Cell) -> str:
    """A cell as text, without stray spaces or what spreadsheets do to codes: 6037.0 and ="06037"."""
    text = " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFC", str(cell))).split())
    code = re.fullmatch(r"""(\d+)[.,]0|="(.*)"|'(\d+)""", text)
    return code[code.lastindex or 0] if code else text


def plain(text: str) -> str:
    """The text in ordinary letters and digits. A footnote's mark, as in 12¹, does not become a digit."""
    return text if text.isascii() else unicodedata.normalize("NFKC", _RAISED.sub("^", text))


@_remembered
def fold(cell: Cell) -> str:
    """What is left of a spelling when letter case and width do not count."""
    return plain(tidy(cell)).casefold()


@_remembered
def loose(cell: Cell) -> str:
    """What is left when a code's leading zeros and the marks between words do not count either.

    A mark that carries meaning stays: -1 is not 1, O- is not O, 1-2 is not 12, and "mask S" is not "masks".
    """
    text = fold(cell).translate(_LOOKALIKES)
    if code := re.fullmatch(r"(-?)0*(\d+)(\.0|\.00|\.0{4,})?", text):
        return code[1] + code[2]

    def mark(gap: re.Match[str]) -> str:
        before, after = text[: gap.start()], text[gap.end() :]
        sign = gap[0].endswith("-") and (not before or not after or (len(gap[0]) > 1 and after[0].isdigit()))
        return "-" if sign or (before[-1:].isdigit() and after[:1].isdigit()) or after == "s" else ""

    return re.sub("[ _-]+", mark, text)


def is_total(cell: Cell) -> bool:
    """Whether the cell labels a row that adds others up, such as Subtotal or All ages."""
    return _TOTAL.fullmatch(fold(cell).rstrip(":")) is not None


def mentions_total(cell: Cell) -> bool:
    """Also Alder total, or Total of lots. Ask only where that cannot be a name."""
    return is_total(cell) or re.search(r"^(sub-?)?total\b|\b(sub-?)?total:?$", fold(cell)) is not None


def is_placeholder(cell: Cell) -> bool:
    """Whether the cell says "nothing here". Ask only where it cannot be an id: NA is also Namibia."""
    return isinstance(cell, str) and fold(cell) in _PLACEHOLDERS


class Register:
    """The ids of a table. A closer spelling beats a looser one, and an id beats a name or alias."""

    _SPELLINGS = (tidy, fold, loose)

    def __init__(self, ids: Iterable[str], names: Iterable[tuple[str, str]] = ()) -> None:
        own = [(id_, id_) for id_ in ids]
        others = list(names)
        self.spellings = [spelling for spelling, _ in (*own, *others)]
        self._ids = {loose(id_) for id_, _ in own}
        self._indexes = []
        for spell in self._SPELLINGS:
            for pairs in (own, others):
                index: dict[str, set[str]] = defaultdict(set)
                for spelling, id_ in pairs:
                    index[spell(spelling)].add(id_)
                self._indexes.append((spell, index))

    @classmethod
    def of(cls, table: pd.DataFrame) -> "Register":
        """The ids in a table's first column, with its names and aliases if it has any."""
        ids = table.iloc[:, 0].tolist()
        words = (
            table[column].tolist() if column in table else [""] * len(ids) for column in ("name", "aliases")
        )
        rows = [
            [cell if isinstance(cell, str) else "" for cell in row]
            for row in zip(ids, *words, strict=True)
            if isinstance(row[0], str)
        ]
        names = [
            (name, id_) for id_, own, aliases in rows for name in (own, *aliases.split("|")) if name.strip()
        ]
        return cls([id_ for id_, _, _ in rows], names)

    def matches(self, cell: Cell) -> list[str]:
        """The ids that the cell may mean: one, none, or several if it is ambiguous."""
        return next((sorted(ids) for spell, index in self._indexes if (ids := index.get(spell(cell)))), [])

    def is_id(self, cell: Cell) -> bool:
        return loose(cell) in self._ids
