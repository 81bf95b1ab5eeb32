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
    """A file or glob, relative to the workspace; an http(s) URL; or with `sql` a database's URL. A URL may
    hold secrets, as `${VARIABLE}` or `${secret/BLOCK}`. Without it, the table is sought in `inputs/`."""
    sql: str | None = Field(None, min_length=1)
    """The SELECT statement that gives the table's rows."""
    headers: dict[str, str] = Field(default_factory=dict, repr=False)
    """HTTP headers, which may hold secrets: `{ Authorization = "ApiToken ${DHIS2_TOKEN}" }`."""
    records: str | None = Field(None, min_length=1)
    """The JMESPath to the rows in JSON, such as `result.records`. Needed only if several lists fit."""
    next_page: str | None = Field(None, min_length=1)
    """The JMESPath to the next page's link, or to its value for `page_parameter`. Usual ones need none."""
    page_parameter: str | None = Field(None, min_length=1)
    """The parameter of the URL that chooses a page. Without `next_page` it is counted up until a page is
    empty: by rows if its name has `offset`, `skip` or `start` in it, and otherwise by one."""
    columns: dict[str, str | Annotated[list[str], Field(min_length=1)]] = Field(default_factory=dict)
    """Headers that differ from the table's column names, as `{ ours = "theirs" }`. A list joins columns:
    `{ date = ["year", "week"] }`."""
    where: dict[str, Value | list[Value]] = Field(default_factory=dict)
    """Keeps the rows that hold a value, or one of a list, under a header: `{ indicator = "cases" }`."""
    ignore: list[str] = Field(default_factory=list)
    """Headers that do not matter to the plan. They are not read, and draw no warning."""
    map: dict[str, dict[str, Value]] = Field(default_factory=dict)
    """What the file's words mean in one of our columns: `{ kind = { "Health Center" = "hospital" } }`."""
    blanks: list[str] = Field(default_factory=list)
    """Values that mean a missing figure, such as `["<5"]`. They are never read as zero."""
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
    """What to do with rows for the same thing and day: refuse them, add them up, or keep the first or
    last. That is by time of day where the file has one, and otherwise by place in the file."""
    line_list: bool = False
    """Whether each row is one case. Rows are counted, and one with no date is set aside with a warning."""
    absent: Literal["missing", "zero"] | None = None
    """What no row, or an empty cell, means between the file's first and last date. By default `zero` in a
    line list, and otherwise `missing`."""
    negative: Literal["refuse", "zero"] = "refuse"
    """With `zero`, a quantity or count below zero is read as 0, with a warning."""
    skip_unknown: list[str] = Field(default_factory=list)
    """Our columns in which an unknown id sets its row aside with a warning, such as `["item"]`."""

    @property
    def lists_cases(self) -> bool:
        """Whether it is a line list, in so many words or not."""
        return self.line_list or (self.constants.get("new_cases") == 1 and self.duplicates == "sum")

    def headers_of(self, column: str) -> list[str]:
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
    def _parts_agree(self) -> Self:
        if self.sql and not self.path:
            raise ValueError("with `sql`, give the database's URL in `path`")
        if self.line_list and (self.wide or self.duplicates in ("first", "last")):
            raise ValueError("every row of a line list is counted, so remove `wide` and `duplicates`")
        if (self.wide is None) != (self.values is None):
            raise ValueError('give `wide` and `values` together, as in values = "cumulative_cases"')
        return self
