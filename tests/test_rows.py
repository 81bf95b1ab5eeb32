import pandas as pd

from data_contracts.tables.entries import ENTRIES
from planner.rows import cells_of, labelled_rows, rows_of, totals_of

GIVEN = [
    {"entry": 1, "item": "masks", "quantity": 2.0, "arrives": pd.Timestamp("2020-03-01"), "on_hold": True},
    {"item": "masks", "quantity": 3.0},
    {"item": "gowns", "quantity": 4.0},
]


def test_rows_are_those_that_pandas_gives_with_every_kind_of_blank():
    table = ENTRIES.conform(GIVEN)[::-1]
    assert repr(rows_of(table)) == repr(table.to_dict("records"))
    assert [label for label, _ in labelled_rows(table)] == [2, 1, 0]
    assert totals_of(table, "item") == {("masks",): 5, ("gowns",): 4}
    assert rows_of(table[:0]) == cells_of(table[:0], "item") == []


def test_a_list_of_rows_conforms_as_its_frame_does():
    pd.testing.assert_frame_equal(ENTRIES.conform(GIVEN), ENTRIES.conform(pd.DataFrame(GIVEN)))
    pd.testing.assert_frame_equal(
        ENTRIES.stack(GIVEN[:1], (), pd.DataFrame(GIVEN[1:])), ENTRIES.conform(GIVEN)
    )
