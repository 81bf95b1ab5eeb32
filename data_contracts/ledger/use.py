"""The user's own reports of use together with those of the ledger."""

import pandas as pd

from data_contracts.ledger.journal import Journal
from data_contracts.tables import INPUTS

_DAY = ["date", "site", "item"]


def with_use(usage: pd.DataFrame, journal: Journal, day: pd.Timestamp) -> pd.DataFrame:
    """An entry replaces the user's figure for its day, unless theirs was reported later.

    It gives way to a total for a week or month that covers its day, so that nothing counts twice.
    """
    entered = journal.live("use", day)
    if entered.empty:
        return usage
    entered = entered.assign(
        date=entered["counted_on"], site=entered["destination"], reported_on=entered["known_on"], days=1.0
    ).drop_duplicates(_DAY, keep="last")[list(INPUTS["usage"].names)]
    known = usage[(usage["date"] < day) & ~(usage["reported_on"] > day)]
    pairs = entered.reset_index(names="row").merge(
        known.reset_index(names="own_row"), on=["site", "item"], suffixes=("", "_own")
    )
    pairs = pairs[(pairs["date_own"] - pairs["date"]).dt.days.between(0, pairs["days_own"] - 1)]
    theirs_stands = (pairs["days_own"] > 1) | (pairs["reported_on_own"] > pairs["reported_on"])
    entered = entered.drop(pairs["row"][theirs_stands])
    replaced = pairs["own_row"][pairs["row"].isin(entered.index)]
    return pd.concat([usage.drop(replaced), INPUTS["usage"].conform(entered)], ignore_index=True)
