"""The limits on a round, each as one sum, for the bounds and the integer programs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import inf

from planner.dispatch.problem import RoutingProblem


@dataclass(frozen=True)
class Measure:
    """On every round, the packs' sizes add up to no more than the vehicle's capacity."""

    pack: Sequence[float]
    """By good."""
    capacity: Sequence[float]
    """By vehicle."""

    def of(self, load: Mapping[int, int]) -> float:
        return sum(self.pack[good] * packs for good, packs in load.items())


def measures(problem: RoutingProblem) -> Iterator[Measure]:
    """Weight, and volume if it is limited. Then both for the cold goods alone, which few vehicles take."""
    goods, vehicles = problem.goods, problem.vehicles
    overall = [Measure([good.pack_kg for good in goods], [v.capacity_kg for v in vehicles])]
    if any(v.capacity_m3 < inf for v in vehicles):
        # A vehicle with no limit still carries no more than its centre sends.
        holds = [min(v.capacity_m3, problem.size(problem.held[v.centre])[1]) for v in vehicles]
        overall.append(Measure([good.pack_m3 for good in goods], holds))
    yield from overall
    if problem.cold_goods:
        for measure in overall:
            yield Measure(
                [size * good.cold for size, good in zip(measure.pack, goods, strict=True)],
                [room * v.cold for room, v in zip(measure.capacity, vehicles, strict=True)],
            )
