"""Prices the problem. A policy is one object, and listing it here offers it everywhere."""

from typing import TYPE_CHECKING, Literal

from planner.network.policies.balanced import BALANCED
from planner.network.policies.min_max import MIN_MAX
from planner.network.policies.papers import FRAGILITY, LEAST_COST, PSYCHOLOGICAL, QUICKEST, URGENCY
from planner.network.policies.pro_rata import PRO_RATA

POLICIES = {
    policy.name: policy
    for policy in (BALANCED, LEAST_COST, URGENCY, FRAGILITY, PSYCHOLOGICAL, PRO_RATA, MIN_MAX, QUICKEST)
}
DEFAULT, BASELINE = BALANCED, MIN_MAX

if TYPE_CHECKING:
    PolicyName = str
else:
    PolicyName = Literal[tuple(POLICIES)]  # Settings, the reference and Prefect's run form all read this.
