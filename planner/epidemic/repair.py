"""From counts as reported to cases a day. Arrays have days on their last axis."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from planner.epidemic.reports import Flags, Whole
from planner.records import Floats

_BUSY = 3
"""Cases a day above which a zero more likely means that nobody reported."""
_LONGEST_SILENCE = 14
_SHORTEST_MONTH, _LONGEST_MONTH = 28, 31
_DUMP_RATIO, _DUMP_FLOOR, _DUMP_KEPT = 3, 20, 2


@dataclass(frozen=True)
class Repaired:
    cases: Floats
    """Cases a day without backlogs, with every unknown day filled in."""
    known: Flags
    """Whether a usable count covers the day."""
    spans: Floats
    """How many days that count covers, or 0."""
    backlog: Floats
    """What was taken off each dump."""
    falls: Flags
    batches: Flags
    """Counts that were spread over the zeros before them."""
    silences: Flags
    """The latest zeros, read as not reported yet."""

    @property
    def begun(self) -> Flags:
        return np.logical_or.accumulate(self.known, axis=-1)

    @property
    def lag(self) -> Whole:
        """Days since the last known one."""
        lag: Whole = self.known.shape[-1] - 1 - _latest(self.known)[..., -1]
        return lag

    @property
    def by_day(self) -> Flags:
        """Whether the day's count shows its weekday, as a weekly or monthly one does not."""
        return self.known & (self.spans < 7)

    @property
    def patients(self) -> Floats:
        """Cases a day as demand counts them: each backlog is shared over the days up to it, pro rata."""
        cases = self.cases * self.begun
        share = self.backlog / np.maximum(cases.cumsum(axis=-1), 1e-9)
        patients: Floats = cases * (1 + share[..., ::-1].cumsum(axis=-1)[..., ::-1])
        return patients


def repair(counts: Floats, covers: Floats, excluded: Flags, earlier: Floats | float = 0) -> Repaired:
    """Apply the rules in turn. `earlier` is the number of cases reported before the first day."""
    day = np.arange(counts.shape[-1])
    falls = (counts < 0) & ~excluded
    counts = _without_falls(np.where(excluded, np.nan, counts))
    covers, batches = _batches(counts, np.nan_to_num(covers, nan=1))
    pace = counts / covers
    # A count that exceeds all earlier ones together is a new outbreak, not a backlog.
    modest = 2 * counts <= earlier + np.nancumsum(counts, axis=-1)
    # A monthly count stands alone in its weeks, which is no sign of a dump.
    kept = _without_dumps(np.nan_to_num(pace), modest & (covers <= 14))
    backlog = np.nan_to_num((pace - kept) * covers)

    batch = _next(batches)
    absorbed = (day < batch) & (batch < len(day)) & (batch - day < _at(covers, batch))
    pace = np.where(np.isnan(pace) | absorbed, np.nan, kept)
    daily, report = spread_back(pace, covers), _next(np.isfinite(pace))
    spans = np.where(np.isfinite(daily), _at(covers, report), 0)
    daily = _sloped(daily, spans, report)

    silences = _silences(daily)
    known = np.isfinite(daily) & ~silences
    cases = _filled(np.where(known, daily, 0), known)
    return Repaired(cases, known, spans, backlog, falls, batches, silences)


def spread_back(pace: Floats, covers: Floats) -> Floats:
    """Give each report's cases a day to every day that it covers."""
    report = _next(np.isfinite(pace))
    return np.where(report - np.arange(pace.shape[-1]) < _at(covers, report), _at(pace, report), np.nan)


def _sloped(daily: Floats, spans: Floats, report: Whole) -> Floats:
    """Tilt each month's days towards the months beside it, keeping its total. Weeks would hide its growth."""
    months = (spans >= _SHORTEST_MONTH) & (spans <= _LONGEST_MONTH)
    if not months.any():
        return daily
    length, logs = daily.shape[-1], np.log(daily + 0.5)
    slopes, sides = np.zeros_like(daily), np.zeros_like(daily)
    for sign, beside in ((-1, report - spans.astype(int)), (1, report + 1)):
        comparable = months & (beside >= 0) & (beside < length) & (_at(months.astype(float), beside) > 0)
        slopes += np.where(comparable, sign * (_at(logs, beside) - logs).clip(-1.5, 1.5), 0)
        sides += comparable
    spans = np.maximum(spans, 1)
    slope = slopes / np.maximum(sides, 1) / spans + 1e-9
    mean = np.sinh(slope * spans / 2) / (spans * np.sinh(slope / 2))
    from_middle = np.arange(length) - report + (spans - 1) / 2
    return np.where(months, daily * np.exp(slope * from_middle) / mean, daily)


def _without_falls(counts: Floats) -> Floats:
    """A fall and the count beside it that it corrects share their sum. Any other fall is unknown."""
    day, nonzero = np.arange(counts.shape[-1]), np.abs(counts) > 0
    *place, fall = np.nonzero(counts < 0)
    before = np.where(fall > 0, _latest(nonzero)[*place, fall - 1], -1)
    after = _next(nonzero)[*place, np.minimum(fall + 1, day[-1])]
    sides = np.stack([before, after])
    near = (sides >= 0) & (sides <= day[-1]) & (np.abs(sides - fall) <= 7)
    sizes = np.where(near, counts[*place, sides.clip(0, day[-1])], 0)
    total = sizes.max(axis=0) + counts[*place, fall]
    corrects = total >= 0
    other = np.where(sizes[0] > sizes[1], before, after)
    counts = counts.copy()
    counts[*place, fall] = np.where(corrects, total / 2, np.nan)
    counts[*(axis[corrects] for axis in place), other[corrects]] = total[corrects] / 2
    return counts


def _batches(counts: Floats, covers: Floats) -> tuple[Floats, Flags]:
    """A large count after a run of zeros covers that run, if the area was busy before it."""
    day = np.arange(counts.shape[-1])
    before = np.insert(_latest(counts != 0)[..., :-1], 0, -1, axis=-1)
    span = day - before
    earlier = _at(_trailing_sum(np.nan_to_num(counts), 14), before)
    batches = (span > covers) & (span <= _LONGEST_SILENCE) & (before >= 0)
    batches &= (counts >= _BUSY * span) & (earlier * 10 >= counts)
    return np.where(batches, span, covers), batches


def _without_dumps(pace: Floats, modest: Flags) -> Floats:
    """Cut back a count far above the second highest of the two weeks on either side."""
    # Only counts above their surroundings' mean can be dumps, which keeps the sort small.
    suspect = np.nonzero(modest & (pace > _DUMP_FLOOR + uniform_filter1d(pace, 29, mode="constant")))
    padded = np.pad(pace, [(0, 0)] * (pace.ndim - 1) + [(14, 14)])
    around = np.lib.stride_tricks.sliding_window_view(padded, 29, axis=-1)[suspect]
    others = np.sort(np.delete(around, 14, axis=-1), axis=-1)
    # The highest may be the dump's second half, unless reports are too few to spare one.
    usual = np.where(others[:, -7] > 0, others[:, -2], others[:, -1])
    dump = pace[suspect] > _DUMP_RATIO * usual + _DUMP_FLOOR
    kept = pace.copy()
    kept[suspect] = np.where(dump, np.maximum(_DUMP_KEPT * usual, 0.01), pace[suspect])
    return kept


def _silences(daily: Floats) -> Flags:
    """The closing zeros of a busy area. The busier it was, the longer they are disbelieved."""
    day = np.arange(daily.shape[-1])
    last = _latest(daily > 0)[..., -1:]
    cases = np.nan_to_num(daily)
    pace = np.minimum(_at(cases, last), _at(_trailing_sum(cases, 7), last) / 7)
    run = _latest(np.isfinite(daily))[..., -1:] - last
    silences: Flags = (daily == 0) & (day > last) & (run < _LONGEST_SILENCE) & (pace >= _BUSY * run)
    return silences


def _filled(cases: Floats, known: Flags) -> Floats:
    """Gaps get the mean of the known days in the week before and the week after them."""
    before, after = _latest(known), _next(known)
    has_before, has_after = before >= 0, after < known.shape[-1]

    def nearby(values: Floats) -> Floats:
        weeks = _trailing_sum(values, 7)
        later = _trailing_sum(values[..., ::-1], 7)[..., ::-1]
        total: Floats = _at(weeks, before) * has_before + _at(later, after) * has_after
        return total

    mean = nearby(cases) / np.maximum(nearby(known.astype(float)), 1)
    # Before the first report the outbreak is taken to have been no larger than at it.
    return np.where(known, cases, np.where(has_before, mean, np.minimum(mean, _at(cases, after))))


def _latest(flags: Flags) -> Whole:
    """The last flagged day up to each day, or -1."""
    return np.maximum.accumulate(np.where(flags, np.arange(flags.shape[-1]), -1), axis=-1)


def _next(flags: Flags) -> Whole:
    """The first flagged day from each day on, or the number of days."""
    days: Whole = flags.shape[-1] - 1 - _latest(flags[..., ::-1])[..., ::-1]
    return days


def _at(values: Floats, days: Whole) -> Floats:
    return np.take_along_axis(values, days.clip(0, values.shape[-1] - 1), axis=-1)


def _trailing_sum(values: Floats, days: int) -> Floats:
    total = values.cumsum(axis=-1)
    total[..., days:] -= total[..., :-days].copy()
    return total
