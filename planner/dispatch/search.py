"""Ruin and recreate under simulated annealing: take some neighbouring stops off, put them back better."""

import time
from dataclasses import dataclass
from math import inf, log
from random import Random

from planner.dispatch.problem import Round, RoutingProblem, minus, shared
from planner.dispatch.roster import LATE_PRICE, Roster

HOT, COLD = 0.3, 0.02
"""The first and last temperature, as shares of the minutes that a stop adds on average."""
AMBITION = 0.02
"""At first the search aims this share below the earliest finish so far."""
TIDY_FROM = 0.9
"""From this share of the search on, it keeps the earliest finish and only shortens the rounds."""
BRIEF = 100
"""Steps."""
NEIGHBOURS = 25
MOST_ROUNDS_RUINED = 4
LONGEST_STRING = 5
PINNED_WORTH = 10.0
"""When not all can be delivered, a pinned or cold kilogram counts as this many others."""


@dataclass(frozen=True)
class BestRoster:
    best: Roster
    timed_out: bool


def search(start: Roster, deadline: float, briefly: bool = False) -> BestRoster:
    """Improves a roster for a number of steps set by its size, or by the clock if that takes too long."""
    began = time.monotonic()
    moves = _Moves(start.problem)
    current = start
    best, best_rank = current, moves.rank(current)
    stops = sum(len(trip.calls) for rounds in current.rounds for trip in rounds)
    minutes_a_stop = sum(current.busy) / max(stops, 1) - start.problem.stop_minutes
    steps = BRIEF if briefly else 40 * len(start.problem.wanted) ** 2 + 200
    timed_out = tidying = False
    for step in range(steps):
        # The clock has no say for the first quarter of its time, so that a hiccup changes no result.
        by_clock = ((time.monotonic() - began) / max(deadline - began, 1e-9) - 0.25) / 0.75
        timed_out |= by_clock > step / steps
        progress = max(by_clock, step / steps)
        if progress >= 1:
            break
        if progress >= TIDY_FROM and not tidying:
            current, tidying = best, True
        ambition = 0.0 if tidying or best.loose else AMBITION * (1.1 - progress / TIDY_FROM)
        finish = start.last_minute if best.loose else best_rank[1]
        target = max(finish * (1 - ambition), start.problem.busy_until)
        trial = moves.neighbour(current, target)
        temperature = minutes_a_stop * HOT * (COLD / HOT) ** progress
        allowance = -temperature * log(1 - moves.random.random())
        if moves.cost(trial, target) <= moves.cost(current, target) + allowance:
            current = trial
        if (rank := moves.rank(trial)) < best_rank:
            best, best_rank = trial, rank
    return BestRoster(best, timed_out)


def _chargeable_kg(problem: RoutingProblem) -> list[float]:
    """Each pack's weight or, if it is bulky, the weight that it keeps off the fleet's vehicles."""
    limited = [vehicle for vehicle in problem.vehicles if vehicle.capacity_m3 < inf]
    kg_per_m3 = sum(v.capacity_kg for v in limited) / sum(v.capacity_m3 for v in limited) if limited else 0.0
    return [max(good.pack_kg, good.pack_m3 * kg_per_m3) for good in problem.goods]


class _Moves:
    """The random steps of one search, and how their results compare."""

    def __init__(self, problem: RoutingProblem) -> None:
        self.problem = problem
        self.random = Random(0)
        self.nearest = {
            a: sorted(problem.wanted, key=lambda b: (b != a, problem.roads.there_and_back(a, b)))[:NEIGHBOURS]
            for a in problem.wanted
        }
        weights = _chargeable_kg(problem)
        lightest = min(filter(None, weights), default=1.0)
        # Leaving even the lightest pack behind must cost more than any round that could bring it.
        price = 2 * max(problem.round_minutes(centre, (hospital,)) for centre, hospital in problem.owed) + 1
        self.worth = [
            price * max(kg / lightest, 1) * (PINNED_WORTH if good.pinned or good.cold else 1)
            for good, kg in zip(problem.goods, weights, strict=True)
        ]

    def rank(self, roster: Roster) -> tuple[float, float, float, int]:
        finish = max(self.problem.busy_until, *roster.ends())
        stops = sum([len(trip.calls) for rounds in roster.rounds for trip in rounds])
        return round(self._shortfall(roster), 3), round(finish, 7), round(sum(roster.busy), 7), stops

    def cost(self, roster: Roster, target: float) -> float:
        lateness = sum([end - target for end in roster.ends() if end > target])
        return self._shortfall(roster) + LATE_PRICE * lateness + sum(roster.busy)

    def _shortfall(self, roster: Roster) -> float:
        """The price of what is left over grows with the share that a hospital lacks, to spread the loss."""
        return sum(
            self.worth[good] * packs * (1 + packs / self.problem.wanted[hospital][good])
            for (_, hospital), load in roster.loose.items()
            for good, packs in load.items()
        )

    def neighbour(self, roster: Roster, target: float) -> Roster:
        trial = roster.copy()
        left_over, trial.loose = trial.loose, {}
        self._ruin(trial, target)
        for pair in self.random.sample(list(left_over), min(len(left_over), 3)):
            trial.loosen(*pair, left_over.pop(pair))
        while self.random.random() < 0.4:
            self._swap_centres(trial)
        self._recreate(trial, target)
        for pair, load in left_over.items():
            trial.loosen(*pair, load)
        return trial

    def _ruin(self, roster: Roster, target: float) -> None:
        """Takes a string of stops off each of a few rounds that pass near one hospital."""
        random = self.random
        working = [vehicle for vehicle, rounds in enumerate(roster.rounds) if rounds]
        if not working:
            return
        late = [vehicle for vehicle in working if roster.ready[vehicle] + roster.busy[vehicle] > target]
        vehicle = random.choice(late if late and random.random() < 0.5 else working)
        nearest = self.nearest[random.choice(random.choice(roster.rounds[vehicle]).calls)]
        place = {hospital: n for n, hospital in enumerate(nearest)}
        passing: list[tuple[float, int, Round, int]] = [
            (place[hospital] + 3 * random.random(), vehicle, trip, n)
            for vehicle in working
            for trip in roster.rounds[vehicle]
            for n, hospital in enumerate(trip.calls)
            if hospital in place
        ]
        passing.sort(key=lambda stop: stop[0])
        ruined: set[int] = set()
        how_many = random.randint(2, MOST_ROUNDS_RUINED)
        for _, vehicle, trip, n in passing:
            if id(trip) not in ruined and len(ruined) < how_many:
                ruined.add(id(trip))
                length = min(random.randint(1, LONGEST_STRING), len(trip.calls))
                first = random.randint(max(0, n - length + 1), min(n, len(trip.calls) - length))
                roster.take_off(vehicle, trip, first, first + length)

    def _swap_centres(self, roster: Roster) -> None:
        """Lets two centres serve each other's hospital with the packs that both deliveries have in common."""
        if not roster.loose:
            return
        centre, hospital = self.random.choice(list(roster.loose))
        if others := [pair for pair in roster.loose if pair[0] != centre and pair[1] != hospital]:
            other_centre, other_hospital = self.random.choice(others)
            if swapped := shared(roster.loose[centre, hospital], roster.loose[other_centre, other_hospital]):
                for pair in (centre, hospital), (other_centre, other_hospital):
                    if rest := minus(roster.loose.pop(pair), swapped):
                        roster.loose[pair] = rest
                roster.loosen(centre, other_hospital, swapped)
                roster.loosen(other_centre, hospital, swapped)

    def _recreate(self, roster: Roster, target: float) -> None:
        random, problem = self.random, self.problem
        pairs = list(roster.loose)
        random.shuffle(pairs)
        order = random.random()
        if order < 0.3:
            pairs.sort(key=lambda pair: -problem.size(roster.loose[pair])[0])
        elif order < 0.6:
            pairs.sort(key=lambda pair: -problem.roads.there_and_back(*pair))
        aversion = random.choice((0.5, 1.0, 2.0))
        loads = [(pair, roster.loose.pop(pair)) for pair in pairs]
        if problem.cold_goods and random.random() < 0.5:
            # Otherwise the first hospitals' other goods may take all the room in the cold vehicles.
            cold = [(pair, problem.cold_part(load)) for pair, load in loads]
            loads = cold + [(pair, minus(load, problem.cold_part(load))) for pair, load in loads]
        for pair, load in loads:
            goods = list(load.items())
            # Which goods go first decides how well a split delivery fills the vehicles.
            random.shuffle(goods)
            roster.put_on(*pair, dict(goods), target, aversion, overlook=lambda: random.random() < 0.05)
        for centre in dict.fromkeys(centre for centre, _ in pairs):
            roster.level(centre, target)
