"""The `[sources.TABLE]` settings."""

import codecs
import datetime as dt
import re
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from planner.section import Section

Value = str | bool | int | float

_SAMPLE = dt.datetime(2020, 3, 25, tzinfo=dt.UTC)


class Source(Section):
    """Where a table lives and how to read it, if it is not a clean `inputs/TABLE.csv`."""

    path: str | None = Field(None, min_length=1)
    """A file, glob or http(s) URL, relative to the workspace. Without it, the table's file in `inputs/`."""
    columns: dict[str, str | Annotated[list[str], Field(min_length=1)]] = Field(default_factory=dict)
    """Headers that differ from the table's column names, as `{ ours = "theirs" }`. A list joins columns:
    `{ date = ["year", "week"] }`."""
    where: dict[str, Value | list[Value]] = Field(default_factory=dict)
    """Keeps the rows that hold a value, or one of a list, under a header: `{ indicator = "cases" }`."""
    constants: dict[str, Value] = Field(default_factory=dict)
    """Columns that the file lacks, each with one value for every row: `{ area = "Wuhan" }`."""
    scale: dict[str, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    """Factors by which columns are multiplied: `{ people = 50000 }`."""
    sheet: str | None = None
    """The workbook's sheet. Needed only if several hold data and none is named after the table."""
    encoding: str | None = None
    """The text encoding, such as `gbk` or `cp1251`. Needed only if the file leaves it in doubt."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. Needed only if the file leaves a number such as 1,234 in doubt."""
    date_format: str | None = None
    """How dates are written, such as `%d/%m/%Y`. Needed only if the file leaves them in doubt."""
    year: int | None = Field(None, ge=1900, le=2200)
    """The year of dates that are written without one."""
    period: Literal["day", "week", "mmwr_week", "week_starting", "month"] | None = None
    """What a row covers, in a table that has `days`. `week` reads 2020-12 as an ISO week, which ends on
    Sunday; `mmwr_week` as one that ends on Saturday; `month` as December. A date is the week's last day,
    or with `week_starting` its first. With `month` it is any day of the month."""
    wide: Literal["dates", "areas"] | None = None
    """What the columns are, if the file has one for each date or for each area."""
    values: str | None = None
    """The column that the cells of a wide file fill, such as `cumulative_cases`."""
    duplicates: Literal["refuse", "sum", "first", "last"] = "refuse"
    """What to do with rows for the same thing and day: refuse them, add them up, or keep one."""

    def headers(self, column: str) -> list[str]:
        """The file's headers for one of our columns."""
        theirs = self.columns.get(column, column)
        return [theirs] if isinstance(theirs, str) else theirs

    @field_validator("date_format")
    @classmethod
    def _usable_format(cls, form: str | None) -> str | None:
        try:
            if form is not None:
                read = dt.datetime.strptime(f"{_SAMPLE:{form}}", form)
                if read.day != _SAMPLE.day and (read.year, read.month) != (_SAMPLE.year, _SAMPLE.month):
                    raise ValueError(form)
        except (ValueError, re.error):
            raise ValueError("use %d for the day, %m for the month and %Y for the year: %d/%m/%Y") from None
        return form

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")  # Unlike a look-up, this also fails for codecs such as base64.
            return name and codecs.lookup(name).name
        except LookupError:
            raise ValueError("use the name of a text encoding, such as utf-8, cp1252 or gbk") from None

    @model_validator(mode="after")
    def _wide_has_values(self) -> Self:
        if (self.wide is None) != (self.values is None):
            raise ValueError('give `wide` and `values` together, as in values = "cumulative_cases"')
        return self
