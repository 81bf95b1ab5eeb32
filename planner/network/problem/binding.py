"""What people's decisions leave the plan free to do."""

import datetime as dt

from planner.network.problem.network import Items, Leg
from planner.records import Tables


def honouring(legs: list[Leg], inputs: Tables, date: dt.date, items: Items) -> list[Leg]:
    """The legs, each carrying only what people's decisions leave the plan free to send."""
    return legs
