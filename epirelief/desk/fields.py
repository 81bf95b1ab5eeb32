"""What was typed into a form, or stands in an address."""

import datetime as dt
import re
from typing import Any

from starlette.datastructures import ImmutableMultiDict, UploadFile

from data_contracts.wording import shown
from planner.errors import Refused


class Fields:
    def __init__(self, given: ImmutableMultiDict[str, Any]) -> None:
        self._given = given
        self.typed = {name: value for name, value in given.items() if isinstance(value, str)}

    def raw(self, name: str) -> str:
        return self.typed.get(name, "")

    def text(self, name: str) -> str:
        return self.raw(name).strip()

    def number(self, name: str) -> float | None:
        """Browsers send a point as the decimal sign and nothing between thousands, whatever they show."""
        text = self.text(name)
        if text and not re.fullmatch(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text):
            raise Refused(
                f"{shown(text)} is not a quantity. Write a number of 0 or more, such as 1200 or 2.5."
            )
        return float(text) if text else None

    def quantity(self) -> float:
        if (quantity := self.number("quantity")) is None:
            raise Refused("Give the quantity. Write 0 for none.")
        return quantity

    def whole(self, name: str) -> int | None:
        return int(text) if re.fullmatch(r"\d{1,9}", text := self.text(name)) else None

    def date(self, name: str) -> dt.date | None:
        if not (text := self.text(name)):
            return None
        try:
            if 1900 < (date := dt.date.fromisoformat(text)).year < 2200:
                return date
        except ValueError:
            pass
        raise Refused(f"{shown(text)} is not a day that can be used. Write it as in 2026-03-02.")

    def file(self, name: str) -> UploadFile:
        if not isinstance(file := self._given.get(name), UploadFile) or not file.filename:
            raise Refused("Choose a file first.")
        return file

    @property
    def back(self) -> str:
        """The desk's page to return to. It is never another site's."""
        return back if re.fullmatch(r"/(?![/\\])[^\x00-\x1f]*", back := self.text("back")) else "/"
