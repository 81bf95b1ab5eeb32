"""The order of the stages that make a plan. Prefect runs, direct runs and replays all come through here."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import asdict, dataclass, field, replace

import pandas as pd

from data_contracts.tables import PUBLISHED
from planner.demand.needs import Needs
from planner.epidemic.outlook import Outlook
from planner.network.policies.policy import Situation
from planner.network.problem.committed import after_today, joined
from planner.network.problem.network import Decisions
from planner.network.solve.plan import Allocated, begin_bound
from planner.network.solve.stow import Stowage
from planner.records import Tables
from tasks.day import Day, Output
from tasks.runner import Runner
from tasks.stages.account import account
from tasks.stages.allocate import allocate, situation_of
from tasks.stages.decision_costs import in_the_way, unbound, with_decision_costs
from tasks.stages.demand import demand
from tasks.stages.dispatch import Delivered, Dispatching, as_decided, dispatch, tightened
from tasks.stages.fit import fit
from tasks.stages.forecast import forecast
from tasks.stages.lots import with_lots
from tasks.stages.scenario import with_scenario
from tasks.stages.stock import stock
from tasks.stages.stow import judge, stow

_TIGHTENINGS = 3


@dataclass(frozen=True)
class Carried:
    """What earlier runs leave to this one."""

    catalogue: Tables
    earlier: pd.DataFrame = field(default_factory=PUBLISHED["shipments"].conform)
    """The shipments of the plan to stay close to."""
    under_way: Tables | None = None
    """When replanning during the day, the plan that is being carried out."""
    if_free: pd.DataFrame | None = None
    """The balances of this day without its decisions, if that was planned before."""


@dataclass(frozen=True)
class Planned:
    morning: Day
    """The day with its stock rolled forward and its scenario applied, against which the plan is audited."""
    tables: Tables


@dataclass(frozen=True)
class Assessment:
    """What there is, and what will be needed."""

    day: Day
    outlook: Outlook | None
    needs: Needs
    outputs: Sequence[Output[object]]


@dataclass(frozen=True)
class _Supplied:
    situation: Situation
    allocated: Output[Allocated]
    stowed: Stowage
    dispatched: Output[Delivered]
    full_fleets: Collection[int]
    early_bound: Callable[[], float] | None


def plan_day(day: Day, carried: Carried, runner: Runner, replayed: bool = False) -> Planned:
    """Stock, fit, forecast, demand; then allocate, stow, dispatch; then judge and account.

    A `replayed` day is only carried out. It needs no bound, and no epidemic unless its policy looks ahead.
    """
    morning = assess(day, runner, not replayed or day.settings.plan.chosen_policy.plans_for != "last_week")
    tables = gather([*morning.outputs, *_plan(morning, carried, runner, judged=not replayed)])
    if len(decided := in_the_way(day, tables["balances"])):
        tables = with_decision_costs(decided, tables, _balances_if_free(day, morning, carried))
    return Planned(morning.day, with_lots(morning.day, tables))


def _balances_if_free(day: Day, morning: Assessment, carried: Carried) -> pd.DataFrame:
    if carried.if_free is not None:
        return carried.if_free
    unhindered = replace(morning, day=with_scenario(stock(unbound(day)).value))
    return gather(_plan(unhindered, replace(carried, under_way=None), Runner(), judged=False))["balances"]


def _plan(morning: Assessment, carried: Carried, runner: Runner, judged: bool) -> list[Output[object]]:
    situation = situation_of(morning.day, morning.outlook, morning.needs, carried.earlier)
    supply = _supply_within_the_shift(morning.day, situation, carried, runner, judged)
    decisions = _with_later_days_replanned(morning.day, supply, runner)
    bounded = Output(None)
    if judged:
        bounded = runner.stage(judge)(
            supply.allocated.value, supply.stowed, runner.spread, supply.early_bound
        )
    accounted = runner.stage(account)(
        morning.day,
        morning.outlook,
        supply.situation,
        decisions,
        supply.stowed.prices.by_key(situation.network),
        supply.full_fleets,
        supply.dispatched.value.cost,
    )
    return [supply.allocated, bounded, supply.dispatched, accounted]


def assess(day: Day, runner: Runner, with_epidemic: bool = True) -> Assessment:
    counted = runner.stage(stock)(day)
    day = with_scenario(counted.value)
    fitted = runner.stage(fit)(day, runner.spread) if with_epidemic else Output(None)
    outlook = runner.stage(forecast)(day, fitted.value, runner.spread)
    needs = runner.stage(demand)(day, outlook.value, runner.spread)
    return Assessment(day, outlook.value, needs.value, [counted, replace(fitted, value=None), outlook, needs])


def _supply_within_the_shift(
    day: Day, situation: Situation, carried: Carried, runner: Runner, judged: bool
) -> _Supplied:
    """Allocates, stows and dispatches; again with less last-mile work if a round overruns the shift."""
    full_fleets: set[int] = set()
    for attempts_left in reversed(range(_TIGHTENINGS + 1)):
        network, pricing, under_way = situation.network, situation.pricing(), carried.under_way
        bound = begin_bound(network, pricing, runner.elsewhere) if judged else None
        allocated = runner.stage(allocate)(situation, pricing)
        dispatching = Dispatching(day, network, carried.catalogue, under_way, not attempts_left, runner)
        stowed = runner.stage(stow)(allocated.value, runner.spread, dispatching.begin)
        chosen = stowed.value.decisions if under_way is None else as_decided(network, under_way)
        dispatched = runner.stage(dispatch)(dispatching, chosen)
        delivered = dispatched.value
        full_fleets |= {*delivered.overrun, *delivered.stranded}
        if not delivered.overrun:
            break
        situation = replace(situation, network=tightened(network, chosen, delivered.overrun))
    return _Supplied(situation, allocated, stowed.value, dispatched, full_fleets, bound)


def _with_later_days_replanned(day: Day, supply: _Supplied, runner: Runner) -> Decisions:
    """The later days are planned again if other goods stay at the centres than they were planned for."""
    decisions, situation = supply.dispatched.value.decisions, supply.situation
    if not (supply.dispatched.value.stranded or day.settings.dispatch.fleet_changes):
        return decisions
    situation = replace(situation, network=after_today(situation.network, decisions))
    later = runner.stage(allocate)(situation, situation.pricing())
    return joined(decisions, runner.stage(stow)(later.value, runner.spread).value.decisions)


def gather(outputs: Sequence[Output[object]]) -> Tables:
    """Every published table, from the parts that the stages made."""
    found = {
        "checks": [{**asdict(check), "stage": "plan"} for output in outputs for check in output.checks],
        "solves": [{**asdict(solve), "gap": solve.gap} for output in outputs for solve in output.solves],
    }
    return {
        name: table.stack(*(output.tables.get(name, ()) for output in outputs), found.get(name, ()))
        for name, table in PUBLISHED.items()
    }
