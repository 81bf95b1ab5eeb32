"""For the replay, until it plans from `Stores.known`."""

from typing import Any


def rows_of(lots: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return lots
