"""What the Python API returns."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from data_contracts.wording import counted


@dataclass(frozen=True, repr=False, eq=False)
class Plan:
    """An audited plan. Each published table is an attribute: `plan.shipments`, `plan.balances` and so on."""

    date: dt.date
    """The first day planned."""
    tables: Mapping[str, pd.DataFrame]
    """Every published table by its name."""
    version: str | None = None
    """Its id in the warehouse, if it was published."""

    @property
    def total_cost(self) -> float:
        """Purchases, transport and holding over the horizon."""
        return float(self.tables["plans"]["total_cost"].iloc[0])

    @property
    def total_shortage(self) -> float:
        """Units short over the horizon, of all items."""
        return float(self.tables["plans"]["total_shortage"].iloc[0])

    @property
    def warnings(self) -> list[str]:
        """What a reader of the plan should know. `checks` has the notes too."""
        return _warnings(self.tables["checks"])

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables: Mapping[str, pd.DataFrame] = vars(self).get("tables", {})  # It is unset while unpickling.
        if name not in tables:
            raise AttributeError(f"A plan has no {name!r}. Its tables are {', '.join(tables)}.")
        return tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def __repr__(self) -> str:
        totals = self.tables["plans"].iloc[0]
        facts = [
            f"policy {totals['policy']}",
            f"cost {self.total_cost:,.0f} {totals['currency']}".strip(),
            f"{self.total_shortage:,.0f} units short",
            counted(int(self.tables["shipments"]["firm"].sum()), "firm shipment"),
            counted(len(self.warnings), "warning"),
            f"version {self.version}" if self.version else "not published",
        ]
        return f"<Plan for {self.date}: {', '.join(facts)}>\n{totals['notice']}".strip()


@dataclass(frozen=True, repr=False, eq=False)
class Forecast:
    """The epidemic's course, and the demand that follows from it."""

    date: dt.date
    """The first day forecast."""
    forecasts: pd.DataFrame
    """Quantiles of cases and states by area and day, as the published table of that name."""
    parameters: pd.DataFrame
    """What was fitted or assumed for each area."""
    demand: pd.DataFrame
    """By date, site and item: the `planned` units, and the quantiles `low` (0.1), `median`, `high` (0.9)."""
    checks: pd.DataFrame
    """The warnings and notes about the inputs and the fit."""
    notice: str = ""
    """The workspace's notice, such as that its data are simulated."""

    @property
    def warnings(self) -> list[str]:
        """What a reader of the forecast should know."""
        return _warnings(self.checks)

    def __repr__(self) -> str:
        facts = [
            f"cases in {counted(self.forecasts['area'].nunique(), 'area')}",
            f"demand at {counted(self.demand['site'].nunique(), 'site')}",
            counted(len(self.warnings), "warning"),
        ]
        return f"<Forecast from {self.date}: {', '.join(facts)}>\n{self.notice}".strip()


@dataclass(frozen=True, repr=False, eq=False)
class Checked:
    """Inputs that can be planned from."""

    date: dt.date
    """The day for which they were checked."""
    inputs: Mapping[str, pd.DataFrame]
    """Each table that has rows, as it was read."""
    checks: pd.DataFrame
    """The warnings and notes about them."""

    @property
    def warnings(self) -> list[str]:
        """What is probably not meant, or out of date."""
        return _warnings(self.checks)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name} {len(rows):,}" for name, rows in self.inputs.items())
        return f"<Checked for {self.date}: {counted(len(self.warnings), 'warning')}; rows of {sizes}>"


def _warnings(checks: pd.DataFrame) -> list[str]:
    return checks["message"][checks["severity"] == "warning"].tolist()
