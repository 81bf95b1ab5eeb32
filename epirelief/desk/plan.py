"""A published version, with what the pages look up in it. A version never changes, so this is kept."""

from functools import cached_property
from typing import Any

import pandas as pd

from data_contracts.ledger.journal import Journal
from data_contracts.wording import listed
from epirelief.desk.wording import days
from tasks.report.goods import Goods
from tasks.report.names import Names, day
from tasks.runs.decisions.proposals import Proposals
from warehouse import Draft

_ORDER = ["order", "item"]
_SHELF = ["site", "item"]
_WEEK = pd.Timedelta(days=7)


class OpenPlan:
    def __init__(self, draft: Draft) -> None:
        self.draft, self.version, self.date = draft, draft.version, draft.date
        self.tables, self.inputs, self.day = draft.tables, draft.inputs, pd.Timestamp(draft.date)
        self.sites, self.goods = Names.of(draft.inputs["sites"], "site"), Goods.of(draft.inputs)
        self.published_at: pd.Timestamp = draft.tables["plans"]["published_at"].iloc[0]

    def lines(self, journal: Journal) -> pd.DataFrame:
        """The lines that it proposes and the orders that it knew, each as the ledger now has it.

        `planned` is what was proposed, and `quantity` what is now to go. Only a proposal has a `line`.
        """
        entered = journal.entries[journal.entries["kind"].isin(["order", "receipt"])]
        decided = entered[entered["kind"] == "order"].drop_duplicates(_ORDER, keep="last").set_index(_ORDER)
        decided = decided.rename(columns={"planned_quantity": "planned"})
        rows = self._as_published
        unseen = decided[(decided["departs"] >= self.day) & ~decided.index.isin(rows.index)]
        rows = pd.concat([rows, unseen[rows.columns.intersection(unseen.columns)]])

        news = entered[(entered["recorded_at"] > self.published_at) | (entered["known_on"] > self.day)]
        changed = rows.index.isin(news.set_index(_ORDER).index) | rows["line"].notna()
        totals = entered.drop_duplicates(_ORDER, keep="last").set_index(_ORDER)
        for source, columns in (
            (decided, ["status", "decided_by", "note", "arrives"]),
            (totals, ["approved", "received", "lost"]),
        ):
            newer = changed & rows.index.isin(source.index)
            for column in columns:
                rows[column] = rows[column].mask(newer, source[column].reindex(rows.index).to_numpy())
        proposed = rows["line"].notna() & rows["status"].isin(["proposed", "cancelled"])
        rows = rows.assign(
            status=rows["status"].mask(proposed, "proposed"),
            quantity=rows["planned"].where(proposed, rows["approved"]),
            settled=rows[["received", "lost"]].sum(axis="columns"),
        )
        return rows[rows["status"] != "cancelled"].reset_index()

    @cached_property
    def _as_published(self) -> pd.DataFrame:
        proposed = Proposals(self.draft).lines.reset_index().assign(status="proposed")
        book = self.tables["order_book"].dropna(subset="order")
        about = self.tables["shipments"].dropna(subset="order").drop_duplicates(_ORDER)
        orders = book.merge(about[[*_ORDER, "mode", "reason", "cover_before", "cover_after"]], "left")
        rows = pd.concat([proposed.rename(columns={"quantity": "planned"}), orders])
        return rows.drop(columns=["row", "firm", "cost", "expires"]).set_index(_ORDER)

    @cached_property
    def shelves(self) -> pd.DataFrame:
        """For each site and item: its `stock`, its `use` a day, days of `cover`, and its first shortage."""
        balances = self.tables["balances"]
        morning = balances[balances["date"] == self.day].set_index(_SHELF)
        use = balances[balances["date"] < self.day + _WEEK].groupby(_SHELF)["demand"].mean()
        short = (
            balances[balances["shortage"] > 0].sort_values("date").drop_duplicates(_SHELF).set_index(_SHELF)
        )
        rows = pd.DataFrame({"stock": morning["opening_stock"], "use": use}, morning.index)
        rows = rows.assign(short_from=short["date"], why=short["shortage_reason"]).reset_index()
        durable = self.inputs["items"].query("durable")["item"]
        rows["durable"] = rows["item"].isin(durable) & self.draft.settings.demand.reuse_durables
        return rows.assign(cover=(rows["stock"] / rows["use"]).where((rows["use"] > 0) & ~rows["durable"]))

    @cached_property
    def directory(self) -> pd.DataFrame:
        """The sites, each with its least cover. Those that run short soonest come first."""
        least = self.shelves.dropna(subset="cover").sort_values("cover").drop_duplicates("site")
        rows = self.inputs["sites"].merge(least[[*_SHELF, "cover"]], "left")
        rows = rows.join(self.shelves.groupby("site")["short_from"].min(), on="site")
        areas = Names.of(self.inputs["areas"], "area")
        rows = rows.assign(
            name=rows["site"].map(self.sites), area=rows["area"].map(areas, na_action="ignore")
        )
        return rows.sort_values(["short_from", "cover", "name"])

    def why_bought(self, site: str, item: str, arrives: pd.Timestamp) -> str:
        """A purchase has no stated reason, so this says what the plan does with it."""
        rows = self.tables["shipments"]
        rows = rows[(rows["origin"] == site) & (rows["item"] == item) & (rows["departs"] >= arrives)]
        if rows.empty:
            cover = self.shelves.query("site == @site and item == @item")["cover"].max()
            return "It is for this site's own stock" + (
                f", which lasts {days(cover)}." if cover >= 0 else "."
            )
        first = rows[rows["departs"] == rows["departs"].min()]
        receivers = listed([self.sites[one] for one in first["destination"].unique()], 3)
        return f"It is needed for what leaves for {receivers} from {day(first['departs'].iloc[0])} on."

    def of_site(self, table: str, site: str) -> pd.DataFrame:
        rows = self.tables[table] if table in self.tables else self.inputs[table]
        return rows[rows["site"] == site]


def records(rows: pd.DataFrame) -> list[dict[Any, Any]]:
    """With None for every kind of blank, as templates expect."""
    return rows.astype(object).where(rows.notna(), None).to_dict("records")
