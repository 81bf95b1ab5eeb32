"""The `[demand]` and `[urgency]` settings."""

from typing import Literal

from pydantic import Field

from planner.section import Section

Margin = Literal["quantile", "normal", "triangular"]


class DemandSettings(Section):
    """How the forecast becomes demand."""

    margin: Margin = "quantile"
    """The safety margin at `plan.service_level`: that quantile, mean·L + z·σ·√L, or a triangle's centroid."""
    reuse_durables: bool = True
    """Whether a durable item is held and used again. If false it is used up like any other."""
    preset_items: dict[str, str] = Field(default_factory=dict)
    """Which item of the `disease` preset each of yours is, where ids differ: `{ "N95" = "respirators" }`."""


class UrgencySettings(Section):
    """How items are ranked."""

    invert_reproduction: bool = True
    """Whether an item that is quicker to produce is less urgent."""
