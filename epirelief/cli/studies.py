"""Commands that compare forecasts, policies and scenarios."""

import datetime as dt
from pathlib import Path
from typing import Unpack

import click

from epirelief.cli.options import date_option, direct_option, period_options, workspace_options
from epirelief.cli.running import Where, start


@click.command()
@workspace_options
@date_option
@click.option("--scenario", "names", multiple=True, help="Plan only this scenario beside the base.")
@direct_option
def scenarios(date: dt.date | None, names: tuple[str, ...], direct: bool, **where: Unpack[Where]) -> None:
    """Plan each scenario beside the base plan."""
    start("comparisons.scenarios", where, direct, date=date, names=names)


@click.command()
@workspace_options
@period_options
@click.option("--every", type=click.IntRange(1), default=7, show_default=True, help="Days between forecasts.")
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A CSV or Parquet file for the forecasts, in hubverse shape.",
)
@click.option(
    "--of",
    type=click.Choice(["cases", "demand"]),
    default="cases",
    show_default=True,
    help="What to forecast: weekly cases, or each site's daily use of each item.",
)
@click.option(
    "--hub-dates",
    is_flag=True,
    help="Date the file as forecast hubs do: target_end_date is reference_date + 7 × horizon.",
)
@direct_option
def backtest(
    first: dt.date,
    last: dt.date,
    every: int,
    out: Path | None,
    of: str,
    hub_dates: bool,
    direct: bool,
    **where: Unpack[Where],
) -> None:
    """Forecast as of past dates and score each model."""
    start(
        "backtest.backtest",
        where,
        direct,
        first=first,
        last=last,
        every=every,
        out=str(out.resolve()) if out else "",
        of=of,
        hub_dates=hub_dates,
    )


@click.command()
@workspace_options
@period_options
@click.option(
    "--policy",
    "policies",
    multiple=True,
    help="A policy to replay.  [default: the workspace's, min_max and pro_rata]",
)
@click.option("--scenario", "scenarios", multiple=True, help="A scenario to replay.  [default: base]")
@direct_option
def replay(
    first: dt.date,
    last: dt.date,
    policies: tuple[str, ...],
    scenarios: tuple[str, ...],
    direct: bool,
    **where: Unpack[Where],
) -> None:
    """Plan, carry out and score past days under each policy."""
    from planner.network.policies import POLICIES

    for policy in policies:
        click.Choice(POLICIES).convert(policy, None, None)
    start("comparisons.replay", where, direct, first=first, last=last, policies=policies, scenarios=scenarios)


COMMANDS = (scenarios, backtest, replay)
