import re
from dataclasses import replace

from tasks.report.sheets import papers
from tests.dispatch.cities import city, deliveries, run
from warehouse import Draft


def files(day, owed):
    return papers(Draft("v1", day.date, "base", day.settings, day.inputs, None, run(day, owed).tables))


def pages(day, owed):
    html = files(day, owed)["drivers.html"].decode()
    return html, [" ".join(re.sub("<.*?>", " ", page).split()) for page in html.split("<article>")[1:]]


def test_each_driver_has_a_page_with_loads_stops_and_times():
    day = city("c,x,35; c,y,40", "V,c,10,0; W,c,4,5", "box,1,2")
    day.inputs["sites"]["name"] = [None, "协和医院", None]
    _, (first, second) = pages(day, deliveries(("c", "x", "box", 4), ("c", "y", "box", 10)))
    assert "Round 1 leave 08:00 · back 09:20 · 10 kg c → y → c" in first
    assert "W Loads at c" in second and "Round 1 leave 08:05" in second
    assert "1. 协和医院 due 08:40 · waybill 2 Item Lot Quantity Received ☐ box 4 2 × 2" in second


def test_volume_and_cold_goods_are_shown():
    day = city("c,x,10", "V,c,10,0,4,True", "box,1,1,0.5,False; vial,1,1,0.25,True")
    _, [page] = pages(day, deliveries(("c", "x", "box", 4), ("c", "x", "vial", 1)))
    assert "5 kg · 2.25 m³ c → x → c Cold goods on board." in page
    assert "☐ box 4 ☐ vial COLD 1" in page
    _, [page] = pages(day, deliveries(("c", "x", "box", 4)))
    assert "cold" not in page.lower()
    assert "estimate" not in page


def test_users_text_stays_text_and_the_notice_is_on_every_page():
    day = city("c,<i>x,5", "<i>V,c,1,0; W,c,1,0", "<i>{{ 7*7 }},1,1")
    day = replace(day, settings=day.settings.model_copy(update={"notice": "<i>Simulated"}))
    html, texts = pages(day, deliveries(("c", "<i>x", "<i>{{ 7*7 }}", 2)))
    assert "<i>" not in html
    assert ["&lt;i&gt;Simulated" in text and "{{ 7*7 }}" in text for text in texts] == [True, True]


def test_a_replanned_sheet_says_so_and_a_driver_left_with_no_round_is_named():
    day = city("c,x,10", "V,c,1,0; W,c,1,30", fleet_changes=["W drops out at 25"])
    html, [page] = pages(day, deliveries(("c", "x", "box", 4)))
    assert "Replanned at 08:25." in page
    assert "Take back any earlier sheets of the vehicles that now have no round: W." in html


def test_no_rounds_no_sheets():
    day = city("c,x,5", "V,c,1,0")
    assert files(day, deliveries()) == {}
