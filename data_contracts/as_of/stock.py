"""What was known of stock and orders on a morning."""

import pandas as pd

from planner.records import Tables


def known(tables: Tables, day: pd.Timestamp) -> Tables:
    stock = tables["stock"]
    counted = stock["date"].fillna(day).where(lambda dates: dates <= day)
    return {"stock": stock[counted == counted.groupby([stock["site"], stock["item"]]).transform("max")]}
