"""Charts as inline SVG. The browser letters them, so no glyph is missed and the text can be searched."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from markupsafe import Markup, escape
from numpy.typing import ArrayLike

from tasks.report.names import day

# Blue and vermilion stay apart under every common kind of colour blindness. report.css repeats them.
INK, GREY, RULE = "#1b2733", "#aab3bc", "#e1e5e9"
BLUE, MID_BLUE, PALE_BLUE, VERMILION = "#0b62a4", "#8fbbdd", "#d6e6f3", "#d1500a"
WIDE, NARROW = 820, 350
"""A large chart is drawn at both widths, so that a phone need not shrink its labels."""

Anchor = Literal["start", "middle", "end"]
_PANEL = 230, 150


@dataclass(frozen=True)
class Panel:
    """One of a row of small charts."""

    title: str
    caption: str
    svg: Markup


class Canvas:
    """Later shapes cover earlier ones, and labels cover all.

    `x` and `y` hold a shape's points along their last axis, and may have a row for each of many shapes.
    """

    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self._origin, self._scale = np.zeros(2), np.ones(2)
        self._shapes: list[str] = []
        self._labels: list[str] = []

    def span(self, left: float, right: float, top: float, bottom: float) -> None:
        """Sets what the edges stand for. Until then, x and y count pixels from the top left."""
        self._origin = np.array([left, top])
        self._scale = np.array([self.width / (right - left), self.height / (bottom - top)])

    def label(self, x: float, y: float, words: str, anchor: Anchor = "start", style: str = "tick") -> None:
        """Words centred on the height `y`. `style` is a class in report.css."""
        across, down = (((x, y) - self._origin) * self._scale).round(2).tolist()
        if math.isfinite(across + down):
            place = f'x="{across:g}" y="{down:g}" dy=".35em"'
            self._labels.append(
                f'<text {place} class="{style}" text-anchor="{anchor}">{escape(words)}</text>'
            )

    def lines(
        self, x: ArrayLike, y: ArrayLike, colour: str, width: float, opacity: float = 1, beneath: bool = False
    ) -> None:
        style = f'fill="none" stroke="{colour}" stroke-width="{width:.2g}" opacity="{opacity:g}"'
        self._draw(x, y, "", style, beneath)

    def dots(self, x: ArrayLike, y: ArrayLike, colour: str, size: float) -> None:
        """Round-ended stubs, which take a fifth of the bytes of as many circles."""
        style = f'stroke="{colour}" stroke-width="{size:g}" stroke-linecap="round"'
        self._draw(np.reshape(x, (-1, 1)), np.reshape(y, (-1, 1)), "h.02", style)

    def polygons(self, x: ArrayLike, y: ArrayLike, colour: str, edge: str | None = None) -> None:
        self._draw(x, y, "z", f'fill="{colour}"' + (f' stroke="{edge}" stroke-width="1.6"' if edge else ""))

    def band(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str) -> None:
        self.polygons(np.r_[x, np.flip(x)], np.r_[low, np.flip(high)], colour)

    def bars(self, left: ArrayLike, right: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str) -> None:
        sides = np.stack(np.broadcast_arrays(left, right, low, high), axis=-1)
        self.polygons(sides[..., [0, 0, 1, 1]], sides[..., [2, 3, 3, 2]], colour)

    def svg(self, description: str) -> Markup:
        box, content = f"0 0 {self.width:.0f} {self.height:.0f}", "".join([*self._shapes, *self._labels])
        return Markup(f'<svg viewBox="{box}" role="img" aria-label="{escape(description)}">{content}</svg>')

    def _draw(self, x: ArrayLike, y: ArrayLike, ending: str, style: str, beneath: bool = False) -> None:
        outlines = (" ".join(f"{x:g},{y:g}" for x, y in points) for points in self._pixels(x, y))
        if path := "".join(f"M{outline}{ending}" for outline in outlines):
            self._shapes.insert(0 if beneath else len(self._shapes), f'<path d="{path}" {style}/>')

    def _pixels(self, x: ArrayLike, y: ArrayLike) -> Iterable[Sequence[Sequence[float]]]:
        """[shape, point, x and y], without the shapes that have a point unknown."""
        points = np.stack(np.broadcast_arrays(*np.atleast_2d(x, y)), axis=-1).astype(float)
        points = points[np.isfinite(points).all(axis=(1, 2))]
        return list(((points - self._origin) * self._scale).round(2).tolist())


class DayChart(Canvas):
    """A small chart of an amount by day. Day 0, the plan date, runs from x = 0 to x = 1."""

    def __init__(self, today: pd.Timestamp, first: int, end: int, most: float, unit: str) -> None:
        super().__init__(*_PANEL)
        self.top = max(1.04 * most, 1.0)
        step = round_step(max(self.top / 4, 1))
        across, up = (end - first) / (self.width - 44), self.top / (self.height - 48)
        self.span(first - 40 * across, end + 4 * across, self.top + 28 * up, -20 * up)
        for level in step * np.arange(self.top // step + 1):
            self.lines([first, end], level, RULE if level else GREY, 0.8)
            self.label(first - 5 * across, level, compact(level), "end")
        self.heading_y = self.top + 17 * up
        self.label(first - 40 * across, self.heading_y, unit)
        self.label(first, -11 * up, day(today + pd.Timedelta(days=first)))
        self.label(end, -11 * up, day(today + pd.Timedelta(days=end - 1)), "end")


def round_step(least: float, digits: Sequence[float] = (1, 2, 5)) -> float:
    """The smallest number from `least` up that is one of the `digits` times a power of ten."""
    power = 10.0 ** math.floor(math.log10(least))
    return next((digit * power for digit in digits if digit * power >= least), 10 * power)


def compact(number: float) -> str:
    """To three digits, such as 13.4k."""
    for size, suffix in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if number >= 0.9995 * size:
            return f"{number / size:.3g}{suffix}"
    return f"{number:.3g}"
