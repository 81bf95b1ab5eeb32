import pandas as pd
import pytest

from tasks.report.canvas import Canvas, compact, round_step
from tasks.report.lettering import Lettering, shortened, width_of
from tasks.report.names import Names
from tasks.report.projection import Frame, located
from tests.builders import input_tables


def test_namesakes_keep_their_ids_and_the_nameless_go_by_theirs():
    names = Names.of(
        pd.DataFrame({"site": list("abcd"), "name": ["General", "General", "Union", None]}), "site"
    )
    assert names == {"a": "General (a)", "b": "General (b)", "c": "Union", "d": "d"}


def test_an_id_that_could_be_a_word_or_number_stays_in_prose():
    names = Names({"A": "Ash", "1": "Birch", "h_1": "Cedar"})
    assert names.within("A van of 1,000 kg from h_12 to h_1.") == "A van of 1,000 kg from h_12 to Cedar."


def test_a_label_moves_to_where_there_is_room_or_is_left_out():
    lettering, sides = Lettering(Canvas(200, 100)), [(8, 0), (-8, 0)]
    assert [lettering.place("Ash", 100, 50, sides, "name") for _ in range(3)] == [(8, 0), (-8, 0), None]
    assert lettering.place("Ash", 195, 20, sides, "name") == (-8, 0)


def test_a_chart_is_drawn_in_its_own_units_with_round_steps():
    canvas = Canvas(200, 100)
    canvas.span(left=0, right=10, top=50, bottom=0)
    canvas.bars([1, 3], [2, 4], 0, [25, float("nan")], "red")
    # A day is 20 pixels wide, and 25 of 50 is half way up. The bar of unknown height is left out.
    assert '<path d="M20,100 20,50 40,50 40,100z" fill="red"/>' in canvas.svg("")
    assert [round_step(least) for least in (0.3, 1, 2.1, 70, 100)] == [0.5, 1, 5, 100, 100]


def test_a_long_name_is_cut_to_its_room():
    cut = shortened("华中科技大学同济医学院附属协和医院", 100)
    assert cut == "华中科技大学同…"
    assert width_of(cut) <= 100


def test_large_numbers_are_compact():
    assert list(map(compact, [0, 250, 999.7, 13_436, 2e6])) == ["0", "250", "1k", "13.4k", "2M"]


def test_the_date_line_does_not_split_neighbours_and_an_area_lends_its_place():
    inputs = input_tables(
        areas="area,population,lat,lon\nisle,10,0,-179.5",
        sites="site,kind,area,lat,lon\nwest,depot,,0,179.5\neast,depot,isle,,\nlost,depot,,,",
    )
    # They are one degree apart on the equator.
    assert located(inputs)["east"].to_dict() == pytest.approx({"west": -55.6, "east": 55.6})


def test_a_distant_supplier_stands_at_the_edge():
    sites = pd.DataFrame({"east": [0, 100, 50, 5000], "north": [0, 0, 20, 10], "area": ["a", "b", "c", None]})
    placed = Frame.around(sites.assign(demand=0), 500).placed(sites)
    # 100 km fill 400 pixels. The edge is 26 pixels in, which is 56 km east of the middle at 50 km.
    assert placed["x"].tolist() == pytest.approx([50, 450, 250, 474])
    assert placed["beyond_km"].tolist() == [0, 0, 0, 4894]
