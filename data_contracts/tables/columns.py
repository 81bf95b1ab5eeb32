"""Kinds of column that several input tables share."""

from data_contracts.table import Column


def site_column(name: str, doc: str) -> Column:
    return Column(name, "text", doc, required=True, refers_to="sites")


def amount(name: str, doc: str) -> Column:
    """A rate or cost that is zero when blank."""
    return Column(name, "number", doc, default=0.0, at_least=0)


def limit(name: str, doc: str, *, whole: bool = False) -> Column:
    return Column(name, "number", f"{doc} Blank is no limit.", at_least=0, whole=whole)


def quantity(doc: str) -> Column:
    return Column("quantity", "number", doc, required=True, at_least=0)


ITEM = Column("item", "text", "The item.", required=True, refers_to="items")
