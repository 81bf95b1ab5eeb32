"""The daily planner for medical supplies in an epidemic.

    plan = epirelief.plan("my-province", date="2020-02-05")
    plan.shipments, plan.balances, plan.total_cost

The names in `__all__` are public, and nothing else is. They load on first use, so importing is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from planner import __version__
from planner.errors import Failure, Refused

if TYPE_CHECKING:
    from epirelief.api import check, forecast, plan, run
    from epirelief.results import Checked, Forecast, Plan

__all__ = [
    "Checked",
    "Failure",
    "Forecast",
    "Plan",
    "Refused",
    "__version__",
    "check",
    "forecast",
    "plan",
    "run",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'epirelief' has no attribute {name!r}")
    return getattr(import_module("epirelief.api"), name)


def __dir__() -> list[str]:
    return __all__
