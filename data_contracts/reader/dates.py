"""Reads the usual spellings of days and months, and refuses those that the file leaves in doubt."""

import calendar
import contextlib
import copy
import datetime as dt
import re
from collections.abc import Iterable, Iterator

from data_contracts.reader.grid import Cell
from data_contracts.reader.ids import fold, is_placeholder
from data_contracts.reader.values import Unreadable
from data_contracts.source import Source

# English, German, French, Spanish, Portuguese and Italian. Three letters or more may stand for a name.
_MONTHS = (
    "january januar janvier enero janeiro gennaio",
    "february februar février febrero fevereiro febbraio",
    "march märz mrz mars marzo março",
    "april avril abril aprile",
    "may mai mayo maio maggio",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august août agosto",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dezembro dicembre",
)
_TIME = re.compile(
    r"(t|-|,? |,? at )(?P<hour>\d\d?)[:时](?P<minute>\d\d)(?P<rest>[\d:.,分秒]*) ?(?P<half>[ap]\.?m\.?)? ?"
    r"(z|[a-z]{3,4})? ?((?P<zone>[+-]\d\d?):?(?P<zone_minutes>\d\d)?)?$"
)
_FILLER = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b")
_MONTH_AND_YEAR = re.compile(r"(\d\d?)[ /.-]((?:19|20)\d\d)")
_YEAR_AND_MONTH = re.compile(r"((?:19|20)\d\d)(?:[ /._年m-]+|(?=\d\d$))(\d\d?)月?")
_EARLIEST_SHORT_EXPIRY = 20
"""12/05 is more likely a day that lacks its year than a lot that expired in 2005."""
_DAY_MS = 86_400_000
_SERIAL_ZERO = dt.date(1899, 12, 30)
_SERIALS = (25_569, 80_000)  # 1970 to 2119. Other numbers are more likely something else.
NOT_A_DATE = 'is not a date. Write it as 2020-02-05, or describe it in the source: date_format = "%d/%m/%Y".'


class DateReader:
    """Reads one column's dates. Whether day or month comes first is learnt from all of its cells."""

    def __init__(self, source: Source, cells: Iterable[Cell], beside: Iterable[Cell] = ()) -> None:
        """`beside` are the table's other dates, which decide if the column's own do not."""
        own = list(cells)
        self._source = source
        self._orders = _orders_shown(own) or _orders_shown(beside)
        self._year_may_lead = _year_may_lead(own)
        self._unwritten_year = source.year
        months = {_month_if_yearless(cell) for cell in own}
        self._spans_new_year = {1, 12} <= months and len(months - {None}) < 12

    def __call__(self, cell: Cell) -> dt.date | None:
        with in_calendar():
            return None if is_placeholder(cell) else self.day(cell)

    def expiry(self, cell: Cell) -> dt.date | None:
        """Packs show only a month, and may be used until its end."""
        if is_placeholder(cell):
            return None
        with in_calendar():
            if month := self.month(cell):
                return month
            form, year = self._source.date_format, self._source.year
            if not _is_yearless(cell) or (form and self._as_declared(cell, form)):
                return self.day(cell)
            short = _short_month(cell)
            if short and short.year % 100 < _EARLIEST_SHORT_EXPIRY:
                short = None
            if bool(short) != bool(year):
                return short or self.day(cell)
        raise Unreadable(
            "may be a month and its year, or a day with no year. Write it in full, as 2028-01 or 2028-01-31, "
            'or describe it in the source, such as date_format = "%b-%y" for Jan-28.'
        )

    def moment(self, cell: Cell) -> float:
        """A number that puts cells in the order of time. It is 0 for one that names no day."""
        with contextlib.suppress(Unreadable):
            if day := self(cell):
                return day.toordinal() + _seconds_into_day(fold(cell)) / 86_400
        return 0.0

    def in_year(self, year: int) -> "DateReader":
        """A reader for which dates that have no year lie in this one."""
        reader = copy.copy(self)
        reader._unwritten_year, reader._spans_new_year = year, False
        return reader

    def month(self, cell: Cell, short: bool = False) -> dt.date | None:
        """The last day of the month, if the cell names a month and no day.

        With `short` the cell is known to be a month, so Jan-24 is one too.
        """
        if isinstance(cell, dt.date):
            return None
        if (form := self._source.date_format) and (day := self._as_declared(cell, form)):
            return None if re.search("%[djcx]", form) else month_end(day.year, day.month)
        text = fold(cell)
        numbers, named = _parts(cell)
        if named and [len(number) for number in numbers] in ([], [4]):
            return month_end(self._year(numbers), named)
        if match := _MONTH_AND_YEAR.fullmatch(text):
            return month_end(int(match[2]), int(match[1]))
        if match := _YEAR_AND_MONTH.fullmatch(text):
            return month_end(int(match[1]), int(match[2]))
        if short and self._source.year and re.fullmatch(r"\d\d?月?", text):
            return month_end(self._source.year, int(text.rstrip("月")))
        return _short_month(cell) if short and not self._source.year else None

    def day(self, cell: Cell) -> dt.date:
        day = self._day(cell)
        if day.year < 1900:
            raise Unreadable("lies before 1900. Correct it, or leave it blank.")
        return day

    def _day(self, cell: Cell) -> dt.date:
        if isinstance(cell, dt.date):
            return dt.date(cell.year, cell.month, cell.day)
        if self._source.date_format and (day := self._as_declared(cell, self._source.date_format)):
            return day
        text = fold(cell)
        if re.fullmatch(r"\d{5}([.,]\d+)?", text) and _SERIALS[0] <= int(text[:5]) <= _SERIALS[1]:
            return _SERIAL_ZERO + dt.timedelta(int(text[:5]))
        if (
            re.fullmatch(r"\d{13}", text) and int(text) % _DAY_MS == 0
        ):  # At other hours the zone would matter.
            return dt.date(1970, 1, 1) + dt.timedelta(int(text) // _DAY_MS)
        if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)(t?\d{4,6}z?)?", text):
            return dt.date(*map(int, compact.groups()[:3]))
        if _YEAR_AND_MONTH.fullmatch(text):
            raise Unreadable("may be a week or a month. Write the day.")
        numbers, month = _parts(cell)
        if month and len(numbers) <= 2 and any(len(number) <= 2 for number in numbers):
            day_of_month, *year = numbers[::-1] if len(numbers[0]) == 4 else numbers
            return dt.date(self._year(year), month, int(day_of_month))
        if not month and len(numbers) == 3 and (len(numbers[0]) == 4 or "年" in text):
            return dt.date(self._year(numbers[:1]), int(numbers[1]), int(numbers[2]))
        if not month and len(numbers) == 2 and "月" in text:
            return dt.date(self._year([]), int(numbers[0]), int(numbers[1]))
        if month or not _day_and_month_lead(numbers):
            raise Unreadable(NOT_A_DATE)
        if self._source.date_format:
            raise Unreadable(f'does not fit date_format = "{self._source.date_format}". Correct one of them.')
        return self._either_order(numbers, dotted=text.count(".") >= 2)

    def _as_declared(self, cell: Cell, form: str) -> dt.date | None:
        for text in (str(cell), _TIME.sub("", fold(cell))):
            with contextlib.suppress(ValueError):
                if re.search("%[YyGcx]", form):
                    return dt.datetime.strptime(text, form).date()
                day = dt.datetime.strptime(f"{text} 2000", f"{form} %Y").date()  # A year with 29 February.
                return day.replace(year=self._year([]))
        return None

    def _either_order(self, numbers: list[str], dotted: bool) -> dt.date:
        first, second, year = int(numbers[0]), int(numbers[1]), self._year(numbers[2:])
        # No country writes the month first with dots.
        orders = self._orders or ({"day"} if dotted or first == second else set())
        if self._year_may_lead:
            raise Unreadable(
                'may start or end with the year. Say which in the source: date_format = "%y/%m/%d".'
            )
        if min(first, second) > 12:
            raise ValueError(numbers)
        if len(orders) > 1:
            raise Unreadable(
                "stands among dates of which some put the day first and some the month. Write all alike."
            )
        if not orders:
            form = "/%Y" if len(numbers[-1]) == 4 else "/%y" if len(numbers) == 3 else ""
            raise Unreadable(
                "may put the day or the month first, and no other date shows which. "
                f'Say so in the source: date_format = "%d/%m{form}" or "%m/%d{form}".'
            )
        return dt.date(year, second, first) if orders == {"day"} else dt.date(year, first, second)

    def _year(self, written: list[str]) -> int:
        if written:
            return int(written[0]) + (2000 if len(written[0]) == 2 else 0)
        if self._unwritten_year is None:
            raise Unreadable(
                "has no year. If it is a day, give the source its year, such as year = 2020. "
                'If it is a month and its year, give period = "month".'
            )
        if self._spans_new_year:
            raise Unreadable(
                "has no year, and the dates seem to run from one year into the next. Write them."
            )
        return self._unwritten_year


@contextlib.contextmanager
def in_calendar() -> Iterator[None]:
    try:
        yield
    except (ValueError, OverflowError):
        raise Unreadable("is not in the calendar. Correct it.") from None


def month_end(year: int, month: int) -> dt.date:
    return dt.date(year, month, calendar.monthrange(year, month)[1])


def _seconds_into_day(text: str) -> float:
    """In UTC, if the zone is given as an offset."""
    if serial := re.fullmatch(r"\d{5}[.,](\d+)", text):
        return float(f"0.{serial[1]}") * 86_400
    if not (time := _TIME.search(re.sub(r"^(\d{8})t?(\d\d)(\d\d)(\d\d)?", r"\1 \2:\3:\4", text))):
        return 0.0
    hour = int(time["hour"]) % 12 + 12 * time["half"].startswith("p") if time["half"] else int(time["hour"])
    second = re.search(r"\d+([.,]\d+)?", time["rest"])
    zone = time["zone"] or "0"
    ahead = 60 * int(zone) + int(time["zone_minutes"] or 0) * (-1 if zone.startswith("-") else 1)
    return 60 * (60 * hour + int(time["minute"]) - ahead) + float(
        second[0].replace(",", ".") if second else 0
    )


def _short_month(cell: Cell) -> dt.date | None:
    """The last day of Jan-28 or 01/28, taken as a month and its year."""
    numbers, month = _parts(cell)
    if month and len(numbers) == 1 and not fold(cell)[0].isdigit():
        numbers = [str(month), *numbers]
    elif month or "月" in str(cell):
        return None
    if len(numbers) != 2 or len(numbers[1]) != 2 or not 1 <= int(numbers[0]) <= 12:
        return None
    return month_end(2000 + int(numbers[1]), int(numbers[0]))


def _is_yearless(cell: Cell) -> bool:
    numbers, month = _parts(cell)
    return isinstance(cell, str) and len(numbers) == (1 if month else 2)


def _parts(cell: Cell) -> tuple[list[str], int | None]:
    """The numbers in a date, and its month if that is named. Nothing if it holds any other word."""
    text = _FILLER.sub(" ", _TIME.sub("", fold(cell)))
    numbers, words = re.findall(r"\d+", text), re.findall(r"[^\d\s.,/年月日号년월일-]+", text)
    if not words:
        return numbers, None
    months = [number for number, names in enumerate(_MONTHS, 1) if f" {words[0]}" in f" {names}"]
    return (numbers, months[0]) if len(words) == len(months) == 1 and len(words[0]) >= 3 else ([], None)


def _day_and_month_lead(numbers: list[str]) -> bool:
    lengths = [len(number) for number in numbers]
    return len(lengths) >= 2 and max(lengths[:2]) <= 2 and lengths[2:] in ([], [2], [4])


def _unordered(cells: Iterable[Cell]) -> list[list[str]]:
    """The numbers of each date that does not itself say which is the month."""
    parts = (_parts(cell) for cell in cells if isinstance(cell, str) and "月" not in cell)
    return [numbers for numbers, month in parts if not month and _day_and_month_lead(numbers)]


def _orders_shown(cells: Iterable[Cell]) -> set[str]:
    pairs = [(int(numbers[0]), int(numbers[1])) for numbers in _unordered(cells)]
    return {"day" if first > 12 else "month" for first, second in pairs if (first > 12) != (second > 12)}


def _year_may_lead(cells: Iterable[Cell]) -> bool:
    """Whether dates such as 20/02/05 lie closer together with the year first than with it last."""
    short = [list(map(int, numbers)) for numbers in _unordered(cells) if [*map(len, numbers[::2])] == [2, 2]]
    if not short or any(middle > 12 for _, middle, _ in short):
        return False
    firsts, _, lasts = zip(*short, strict=True)
    return bool(max(firsts) - min(firsts) < max(lasts) - min(lasts) and max(lasts) <= 31)


def _month_if_yearless(cell: Cell) -> int | None:
    numbers, month = _parts(cell)
    if month:
        return month if len(numbers) == 1 else None
    if len(numbers) != 2 or not _day_and_month_lead(numbers):
        return None
    first, second = map(int, numbers)
    return first if "月" in str(cell) or second > 12 else second if first > 12 else None
