import pytest

from planner.demand.settings import UrgencySettings
from planner.demand.urgency import urgency
from tests.builders import input_tables

ZHANG = """
item,consumption_rate,reproduction_rate,durable,irreplaceability,danger_to_life
medicine,6,4,False,4,5
alcohol,2,1.5,False,2,1
ventilators,1,1,True,5,3
pork,0.5,3,False,1,2"""


def scores(items, **settings):
    return urgency(input_tables(items=items)["items"], UrgencySettings(**settings))


def test_zhangs_table_5():
    assert scores(ZHANG) == pytest.approx([0.2706, 0.1002, 0.5927, 0.0365], abs=1e-4)
    assert scores(ZHANG, invert_reproduction=False) == pytest.approx(
        [0.3392, 0.0672, 0.5243, 0.0693], abs=1e-4
    )


def test_a_constant_indicator_has_no_weight():
    # Danger scales to 0, 0.5 and 1, which are shares of 0, 1/3 and 2/3.
    assert scores("item,consumption_rate,danger_to_life\na,4,1\nb,4,2\nc,4,3") == pytest.approx(
        [0, 1 / 3, 2 / 3]
    )


def test_a_blank_indicator_counts_as_the_mean():
    assert scores("item,danger_to_life\na,1\nb,\nc,3") == pytest.approx([0, 1 / 3, 2 / 3])


def test_items_that_nothing_tells_apart_are_equal():
    assert scores("item\na\nb").tolist() == [0, 0]
    assert scores("item,danger_to_life\na,5").tolist() == [0]


def test_a_given_urgency_wins():
    assert scores("item,danger_to_life,urgency\na,1,2.5\nb,2,").tolist() == [2.5, 1]
