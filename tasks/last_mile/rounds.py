"""The dispatch stage: today's last-mile deliveries become rounds for each vehicle."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import inf, isfinite

import pandas as pd

from data_contracts.settings import Settings
from data_contracts.tables.last_mile import ROUNDS, STOPS
from data_contracts.wording import listed
from planner.dispatch.cargo import CRUMB, Consignment, Quantities, total
from planner.dispatch.catalogue import Catalogue
from planner.dispatch.fleet import fleet_after
from planner.dispatch.fleet_change import FleetChange
from planner.dispatch.roads import ARROW, road_map
from planner.dispatch.timetable import Dispatcher, Drop, TimedRound, Timetable, carried
from planner.errors import Refused
from planner.records import Check, Tables
from planner.rows import cells_of, rows_of
from tasks.day import Day, Output

_KEY = list(Consignment._fields)


@dataclass(frozen=True)
class Dispatched:
    deliveries: pd.DataFrame
    """What the rounds carry. With `undelivered`, it keeps every site's totals and every pinned row."""
    undelivered: pd.DataFrame
    """What no vehicle can bring, in the same shape."""
    finish_by_centre: Mapping[str, float]
    """When the last vehicle of each centre that has rounds is back."""

    @property
    def finish_minute(self) -> float:
        return max(self.finish_by_centre.values(), default=0.0)


def dispatch(
    day: Day,
    deliveries: pd.DataFrame,
    catalogue: Tables,
    under_way: Tables | None = None,
    *,
    within_shift: bool = False,
) -> Output[Dispatched]:
    """Plans the rounds, and plans them again at each change of the fleet that `under_way` does not reflect.

    The morning's plan may overrun the shift, so that allocation can be tightened, unless it is asked for
    `within_shift`. A replan never does: it leaves goods undelivered.
    """
    deliveries = deliveries[deliveries["quantity"] > 0].reset_index(drop=True)
    pinned = deliveries["pinned"].eq(True) if "pinned" in deliveries else pd.Series(False, deliveries.index)
    routes = catalogue["routes"]
    tours = zip(routes["centre"], (tuple(calls.split(ARROW)) for calls in routes["hospitals"]), strict=True)
    dispatcher = Dispatcher(
        _quantities(deliveries[pinned]),
        _quantities(deliveries[~pinned]),
        day.inputs["items"],
        Catalogue(road_map(day.inputs["roads"]), tours),
        day.settings.dispatch,
        day.settings.plan.gap,
    )
    timetable = _through_the_day(day, dispatcher, under_way, within_shift)
    finish: dict[str, float] = {}
    for trip in timetable.rounds:
        finish[trip.centre] = max(finish.get(trip.centre, 0.0), trip.end_minute)
    delivered, undelivered = _share_rows(deliveries, pinned, timetable)
    dispatched = Dispatched(delivered, undelivered, finish)
    return Output(
        dispatched, _tables(day, timetable.rounds), list(_checks(day, dispatched)), timetable.solves
    )


def with_fleet_change(
    settings: Settings,
    minute: float,
    joins: Sequence[str] = (),
    drops_out: Sequence[str] = (),
    site: str | None = None,
    capacity_kg: float | None = None,
    capacity_m3: float | None = None,
    cold: bool = False,
) -> Settings:
    """The settings with one more replan. `site` and all after it describe joiners that `vehicles` lacks."""
    latest = max((change.minute for change in settings.dispatch.changes), default=0.0)
    shift = settings.dispatch.shift_minutes
    if not latest <= minute <= shift:
        since = "the last replan" if latest else "the start of the shift"
        raise Refused(
            f"Cannot replan at minute {minute:g}: give a minute from {latest:g}, {since}, to {shift:g}."
        )
    if not joins and not drops_out:
        raise Refused("Name a vehicle that joins or drops out.")
    if both := sorted({*joins} & {*drops_out}):
        raise Refused(f"{both[0]} cannot both join and drop out at minute {minute:g}.")
    described = bool(site) or capacity_kg is not None or capacity_m3 is not None or cold
    if described and not (joins and site and capacity_kg and isfinite(capacity_kg) and capacity_kg > 0):
        raise Refused("A new vehicle needs its name, its centre and a capacity above 0 kg.")
    if capacity_m3 is not None and not 0 < capacity_m3 < inf:
        raise Refused("Give the new vehicle a volume above 0 m3, or leave the volume out.")
    changes = [FleetChange(vehicle, minute, False) for vehicle in drops_out]
    changes += [FleetChange(vehicle, minute, True, site, capacity_kg, capacity_m3, cold) for vehicle in joins]
    try:
        added = tuple(str(FleetChange.read(str(change))) for change in changes)
    except ValueError as fault:
        raise Refused(f"dispatch.fleet_changes: {fault}.") from fault
    known = settings.dispatch.fleet_changes
    if known[-len(added) :] == added:  # The same request again, as in a retry, is the same version.
        return settings
    section = settings.dispatch.model_copy(update={"fleet_changes": known + added})
    return settings.model_copy(update={"dispatch": section})


def _through_the_day(
    day: Day, dispatcher: Dispatcher, under_way: Tables | None, within_shift: bool
) -> Timetable:
    changes = day.settings.dispatch.changes

    def plan(rounds: Sequence[TimedRound], minute: float, within_shift: bool) -> Timetable:
        so_far = [change for change in changes if change.minute <= minute]
        fleet = fleet_after(so_far, day.inputs["vehicles"], dispatcher.catalogue.roads.minutes)
        return dispatcher.plan(fleet.values(), rounds, minute, within_shift=within_shift)

    minutes = sorted({change.minute for change in changes})
    if under_way is None or not changes:
        timetable = plan((), 0.0, within_shift or 0.0 in minutes)
        minutes = [minute for minute in minutes if minute > 0]
    else:
        timetable = Timetable(_read_rounds(under_way), {}, ())
        first = min([minutes[-1], *_unheeded(changes, timetable.rounds)])
        minutes = [minute for minute in minutes if minute >= first]
    for minute in minutes:
        timetable = plan(timetable.rounds, minute, True)
    return timetable


def _unheeded(changes: Sequence[FleetChange], rounds: Sequence[TimedRound]) -> Iterator[float]:
    """The minutes of drop-outs after which the vehicle still has rounds, as when two are reported at once."""
    for n, change in enumerate(changes):
        back = min(
            (later.minute for later in changes[n + 1 :] if later.vehicle == change.vehicle), default=inf
        )
        starts = (trip.start_minute for trip in rounds if trip.vehicle == change.vehicle)
        if not change.joins and any(change.minute <= start < back for start in starts):
            yield change.minute


def _quantities(rows: pd.DataFrame) -> Quantities:
    return total((Consignment._make(key), units) for *key, units in cells_of(rows, *_KEY, "quantity"))


def _share_rows(given: pd.DataFrame, pinned: pd.Series, timetable: Timetable) -> Iterator[pd.DataFrame]:
    """The rows delivered, then the rows not. Pinned rows have first claim on what the rounds carry."""
    unplaced = rows_of(given[pinned])
    for quantities in carried(timetable.rounds), dict(timetable.undelivered):
        rows = []
        for row in unplaced:
            key = Consignment._make(row[column] for column in _KEY)
            part = min(row["quantity"], quantities.get(key, 0.0))
            if part > 2 * CRUMB:
                placed = row["quantity"] if row["quantity"] - part < 2 * CRUMB else part
                rows.append({**row, "quantity": placed, "pinned": True})
                quantities[key] -= part
                row["quantity"] -= placed
        rows += [
            {**key._asdict(), "quantity": round(units, 9), "pinned": False}
            for key, units in sorted(quantities.items())
            if units > 2 * CRUMB
        ]
        yield pd.DataFrame(rows, columns=given.columns) if rows else given[:0]


def _tables(day: Day, rounds: Sequence[TimedRound]) -> Tables:
    unit_m3 = dict(cells_of(day.inputs["items"], "item", "volume_m3"))
    rows = [
        {
            **trip._asdict(),
            "load_m3": round(sum(drop.quantity * unit_m3[drop.item] for drop in trip.drops), 9),
            "cost": (trip.end_minute - trip.start_minute) * day.settings.dispatch.cost_per_hour / 60,
        }
        for trip in rounds
    ]
    stops = [{"vehicle": t.vehicle, "round": t.round, **drop._asdict()} for t in rounds for drop in t.drops]
    return {"rounds": ROUNDS.conform(rows), "stops": STOPS.conform(stops)}


def _read_rounds(tables: Tables) -> list[TimedRound]:
    drops = defaultdict(list)
    stops = STOPS.conform(tables["stops"]).sort_values(["stop", "item"])
    for vehicle, number, *drop in stops.itertuples(index=False):
        drops[vehicle, number].append(Drop(*drop))
    rounds = ROUNDS.conform(tables["rounds"])[list(TimedRound._fields[:-1])].itertuples(index=False)
    return [TimedRound._make((*row, tuple(drops[row[:2]]))) for row in rounds]


def _checks(day: Day, dispatched: Dispatched) -> Iterator[Check]:
    if changes := day.settings.dispatch.fleet_changes:
        message = f"Replanned during the day: {'; '.join(changes)}. Rounds already started were kept."
        yield Check("rounds", "replanned", "info", len(changes), message)
    if dispatched.undelivered.empty:
        return
    cold = day.inputs["items"].query("cold")["item"]
    for centre, rows in dispatched.undelivered.groupby("origin"):
        hospitals = sorted(set(rows["destination"]))
        named = ", ".join(hospitals[:5]) + (f" and {len(hospitals) - 5} more" if len(hospitals) > 5 else "")
        message = (
            f"No vehicle of {centre} can bring {rows['quantity'].sum():,.10g} units to {named} within the "
            "shift. Add a vehicle there or lengthen dispatch.shift_minutes."
        )
        if chilled := sorted(set(rows["item"][rows["item"].isin(cold)])):
            message += f" Only a cold vehicle can carry {listed(chilled)}."
        yield Check("rounds", "undelivered", "warning", len(rows), message)
