"""Every site's stock by batch, moved day by day by dated events."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from planner.inventory.events import NEVER, UNNAMED, Batch, Count, Movement, Place, date_of
from planner.inventory.shelves import Shelves
from planner.records import Floats

CRUMB = 1e-9
"""Less than this is left by rounding, and is no stock."""


class Ledger:
    """Post the events, then `open`, `move` and `close` each day in turn."""

    def __init__(self, sites: Sequence[str], items: Sequence[str], durable: Sequence[bool]) -> None:
        self._places = list(product(sites, items))
        self._shelf = {place: shelf for shelf, place in enumerate(self._places)}
        self._batches: list[list[Batch]] = [[] for _ in self._places]
        shape = 1, len(self._places)
        self._shelves = Shelves(
            np.zeros(shape), np.full(shape, NEVER), np.tile(np.array(durable, bool), len(sites))
        )
        self._counts: dict[int, list[Count]] = defaultdict(list)
        self._leaving: dict[int, list[Movement]] = defaultdict(list)
        self._due: dict[int, list[Movement]] = defaultdict(list)
        self.written_off: list[dict[str, Any]] = []
        """A row for each lot that has expired, with the `date` of its write-off."""

    def post(self, events: Iterable[Count | Movement]) -> None:
        for event in events:
            if isinstance(event, Count):
                self._counts[event.day].append(event)
            else:
                self._leaving[event.departs].append(event)

    def open(self, day: int) -> list[tuple[Count, dict[Batch, float]]]:
        """Takes the morning's counts, and returns each with what the ledger had expected."""
        found = [(count, self.held(count.place)) for count in self._counts.pop(day, ())]
        for count, expected in found:
            for batch, units in expected.items():
                if count.whole or any(
                    batch.fits(new) or new.fits(batch) for new in count.lots if new != UNNAMED
                ):
                    self._add(count.place, batch, -units)
            for batch, units in count.lots.items():
                self._add(count.place, batch, units)
        return found

    def move(self, day: int) -> None:
        """Lands and sends the day's goods. What can leave in full goes first, and may be passed on."""
        waiting = sorted(self._leaving.pop(day, ()), key=lambda one: (one.batch == UNNAMED, one.lasting))
        while True:
            for movement in self._due.pop(day, ()):
                if movement.destination:
                    for batch, units in movement.aboard.items():
                        self._add(movement.destination, batch, units)
            if not waiting:
                return
            ready = (
                {one for one in waiting if not one.origin}
                or {one for one in waiting if self._spare(one, day) >= one.quantity}
                or {one for one in waiting if one.arrives == day}
                or set(waiting)
            )
            for movement in (one for one in waiting if one in ready):
                self._load(movement, day)
                self._due[movement.arrives].append(movement)
            waiting = [one for one in waiting if one not in ready]

    def close(self, day: int, wanted: Floats) -> tuple[Floats, Floats]:
        """[site, item]: serves what is wanted, then writes off. Returns the units served and expired."""
        served = self._shelves.serve(wanted.ravel(), day)
        expired = self._shelves.write_off(day)
        self.written_off += ({**row, "date": date_of(day)} for row in self._rows(expired))
        return served.reshape(wanted.shape), expired.sum(axis=0).reshape(wanted.shape)

    def name(self, place: Place, batch: Batch, units: float) -> None:
        """Makes sure that so many of the shelf's units bear the batch, if those without a name allow it."""
        lots = self.held(place)
        units -= sum(held for other, held in lots.items() if batch.fits(other))
        for other in (other for other in lots if other.fits(batch) and other != batch):
            named = min(max(units, 0.0), lots[other])
            self._add(place, other, -named)
            self._add(place, batch, named)
            units -= named

    def held(self, place: Place) -> dict[Batch, float]:
        """The shelf's lots, earliest expiry first."""
        shelf = self._shelf[place]
        lots = zip(self._batches[shelf], self._shelves.units[:, shelf].tolist(), strict=False)
        return {batch: units for batch, units in lots if units > CRUMB}

    def totals(self) -> Floats:
        """The units on each shelf, site by site."""
        totals: Floats = self._shelves.units.sum(axis=0)
        return totals

    def lots(self) -> list[dict[str, Any]]:
        """Every lot, as a row of `stock`."""
        return list(self._rows(self._shelves.units))

    def _rows(self, units: Floats) -> Iterator[dict[str, Any]]:
        for shelf, lot in np.argwhere(units.T > CRUMB).tolist():
            site, item = self._places[shelf]
            yield {
                "site": site,
                "item": item,
                "quantity": units[lot, shelf],
                **self._batches[shelf][lot].columns,
            }

    def _spare(self, movement: Movement, day: int) -> float:
        lots = self.held(movement.origin) if movement.origin else {}
        return sum(units for batch, units in lots.items() if batch.last_day >= day) - movement.leaves

    def _load(self, movement: Movement, day: int) -> None:
        """Picks the batch named, else stock that has no name, else the earliest expiry that lasts."""
        named, aboard, left = movement.batch, defaultdict[Batch, float](float), movement.quantity

        def preference(batch: Batch) -> tuple[bool, ...]:
            if named == UNNAMED:
                return batch.last_day < movement.lasting, batch.last_day < movement.arrives
            return not named.fits(batch), not batch.fits(named)

        if origin := movement.origin:
            spare, lots = self._spare(movement, day), self.held(origin)
            for batch in sorted((batch for batch in lots if batch.last_day >= day), key=preference):
                if (units := min(left, spare, lots[batch])) > CRUMB:
                    self._add(origin, batch, -units)
                    aboard[batch if named.fits(batch) else named] += units
                    left, spare = left - units, spare - units
            movement.lacking = left
        if movement.certain and left > CRUMB:
            aboard[named] += left
        movement.aboard = dict(aboard)

    def _add(self, place: Place, batch: Batch, units: float) -> None:
        shelf, shelves = self._shelf[place], self._shelves
        batches = self._batches[shelf]
        if batch not in batches:
            if len(batches) == len(shelves.units):
                shelves.units = np.vstack([shelves.units, np.zeros_like(shelves.units[:1])])
                shelves.last_day = np.vstack([shelves.last_day, np.full_like(shelves.last_day[:1], NEVER)])
            lot = bisect(batches, batch)
            batches.insert(lot, batch)
            for table, new in (shelves.units, 0), (shelves.last_day, batch.last_day):
                table[lot + 1 :, shelf] = table[lot:-1, shelf].copy()
                table[lot, shelf] = new
        shelves.units[batches.index(batch), shelf] += units
