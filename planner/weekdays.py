"""The days of the week on which a lane is open, as people write them."""

import re
from functools import cache

NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


@cache
def weekdays(text: str) -> frozenset[int]:
    """From Monday, 0, for such as "Mon, Thu" or "Mon-Fri". Raises `ValueError` on any other word."""
    days: set[int] = set()
    spans = re.sub(r"\s*(?:-|–|\bto\b)\s*", "-", text.casefold())
    for part in filter(None, re.split(r"[\s,;/|&+.]+|\band\b", spans)):
        first, *others = map(_number, part.split("-", 1))
        days |= {(first + step) % 7 for step in range((max(others, default=first) - first) % 7 + 1)}
    if not days:
        raise ValueError(text)
    return frozenset(days)


def _number(word: str) -> int:
    (number,) = (n for n, name in enumerate(NAMES) if len(word) > 1 and f"{name}s".startswith(word))
    return number
