"""A table is read again only if something that it depends on has changed."""

from data_contracts.reader.rows import TableReader
from data_contracts.workspace import load_settings, read_inputs


def test_only_what_may_have_changed_is_read_again(workspace, monkeypatch):
    case, read, real = workspace(), [], TableReader.read
    sites = case.table("sites")
    sites.loc[0, "site"] = "spoiled by a caller"
    monkeypatch.setattr(
        TableReader, "read", lambda one, inbox: read.append(one._table.name) or real(one, inbox)
    )

    (case.folder / "inputs/stock.csv").write_text("site,item,quantity\nHUB,masks,7")
    assert case.table("stock")[["site", "quantity"]].to_numpy().tolist() == [["hub", 7]]
    assert read == ["stock"]

    # The stock file is the same, but its spelling now means another id.
    (case.folder / "inputs/sites.csv").write_text("site,kind\nHub,reserve\ncoast,depot\ndesert,depot")
    assert case.table("stock")["site"].tolist() == ["Hub"]
    assert "cases" not in read

    # An entry in the ledger reads a few of the tables, and shares the run's reading of them.
    read.clear()
    some = read_inputs(case.folder, load_settings(case.folder), only=["areas", "items", "sites", "stock"])
    assert some.tables["stock"]["site"].tolist() == ["Hub"] and not read
