"""Finding room on a chart for labels, so that none covers another."""

import unicodedata
from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from planner.records import Floats
from tasks.report.briefing import text
from tasks.report.canvas import Anchor, Canvas

_SIZE, _LINE = 11.5, 14
_LONGEST = 220


def width_of(words: str) -> float:
    """In pixels, and generous, since the reader's browser picks the font."""
    return sum(map(_letter_width, words))


def shortened(words: str, room: float = _LONGEST) -> str:
    words = text(words)
    if width_of(words) <= room:
        return words
    fitting = sum(end <= room - _SIZE for end in accumulate(map(_letter_width, words)))
    return words[:fitting].rstrip() + "…"


def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw@%…":
        return _SIZE
    return _SIZE * (0.36 if letter in " .,:;'()fijlrtI" else 0.74 if letter.isupper() else 0.63)


class Lettering:
    """The parts of a canvas, in pixels, that are already taken."""

    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self._taken: list[tuple[float, float, float, float]] = []
        self._avoided: Floats = np.empty((0, 2))

    def avoid(self, points: Floats) -> None:
        """[point, x and y] of lines that a label covers only if it has nowhere else to go."""
        self._avoided = points

    def reserve(self, x: float, y: float, half_width: float, half_height: float) -> None:
        self._taken.append((x, y, half_width, half_height))

    def place(
        self, words: str, x: float, y: float, offsets: Iterable[tuple[float, float]], style: str
    ) -> tuple[float, float] | None:
        """Writes at the best offset from the point that has room and returns it, if there is one."""
        half = width_of(words) / 2 + 2
        middles = {(right, down): (x + right + half * np.sign(right), y + down) for right, down in offsets}
        free = [offset for offset, middle in middles.items() if self._has_room(*middle, half, _LINE / 2)]
        if not free:
            return None
        right, down = min(free, key=lambda offset: self._crosses(*middles[offset], half))
        self.reserve(*middles[right, down], half, _LINE / 2)
        anchor: Anchor = "start" if right > 0 else "end" if right else "middle"
        self._canvas.label(x + right, y + down, words, anchor, style)
        return right, down

    def _crosses(self, x: float, y: float, across: float) -> bool:
        return bool((abs(self._avoided - (x, y)) < (across, _LINE / 2)).all(axis=1).any())

    def _has_room(self, x: float, y: float, across: float, up: float) -> bool:
        inside = across <= x <= self._canvas.width - across and up <= y <= self._canvas.height - up
        return inside and not any(
            abs(x - other_x) < across + other_across and abs(y - other_y) < up + other_up
            for other_x, other_y, other_across, other_up in self._taken
        )
