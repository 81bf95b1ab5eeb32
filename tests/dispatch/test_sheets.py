import re
from dataclasses import replace

from tasks.report.sheets import driver_sheets
from tests.dispatch.cities import city, deliveries, run


def pages(day, owed):
    html = driver_sheets(day, run(day, owed).tables)["drivers.html"].decode()
    return html, [" ".join(re.sub("<.*?>", " ", page).split()) for page in html.split("<article>")[1:]]


def test_each_driver_has_a_page_with_loads_stops_and_times():
    day = city("c,x,35; c,y,40", "V,c,10,0; W,c,4,5", "box,1,2")
    day.inputs["sites"]["name"] = [None, "协和医院", None]
    _, (first, second) = pages(day, deliveries(("c", "x", "box", 4), ("c", "y", "box", 10)))
    assert "V, round 1 leave +0:00 · back +1:20 · 10 kg c → y → c" in first
    assert "+0:05 Load at c ☐ box 4 (2 × 2) +0:40 1. 协和医院 ☐ box 4 (2 × 2)" in second


def test_volume_and_cold_goods_are_shown():
    day = city("c,x,10", "V,c,10,0,4,True", "box,1,1,0.5,False; vial,1,1,0.25,True")
    _, [page] = pages(day, deliveries(("c", "x", "box", 4), ("c", "x", "vial", 1)))
    assert "5 kg · 2.25 m³ c → x → c Cold goods on board." in page
    assert "1. x ☐ box 4 ☐ vial COLD 1" in page
    _, [page] = pages(day, deliveries(("c", "x", "box", 4)))
    assert "cold" not in page.lower()
    assert "estimate" not in page


def test_users_text_stays_text_and_the_notice_is_on_every_page():
    day = city("c,<i>x,5", "<i>V,c,1,0; W,c,1,0", "<i>{{ 7*7 }},1,1")
    day = replace(day, settings=day.settings.model_copy(update={"notice": "<i>Simulated"}))
    html, texts = pages(day, deliveries(("c", "<i>x", "<i>{{ 7*7 }}", 2)))
    assert "<i>" not in html
    assert ["&lt;i&gt;Simulated" in text and "{{ 7*7 }}" in text for text in texts] == [True, True]


def test_a_replanned_sheet_says_so_even_to_a_driver_left_with_no_round():
    day = city("c,x,10", "V,c,1,0; W,c,1,30", fleet_changes=["W drops out at 25"])
    _, (first, second) = pages(day, deliveries(("c", "x", "box", 4)))
    assert "Replanned at +0:25." in first
    assert "This vehicle has no round today" in second


def test_no_rounds_no_sheets():
    day = city("c,x,5", "V,c,1,0")
    assert driver_sheets(day, run(day, deliveries()).tables) == {}
