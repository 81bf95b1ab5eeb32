"""A whole morning in a real browser, at the width of a phone and by keyboard alone."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from epirelief.desk.server import serving
from tests.desk.conftest import actions, write_workspace

CHROMIUM = shutil.which("chromium")
PATIENCE = 120_000


class Officer:
    def __init__(self, page):
        self.page = page

    def reach(self, role, name):
        """Presses Tab until the control has the focus."""
        found = self.page.get_by_role(role, name=name) if role else self.page.get_by_label(name)
        control = found.first.element_handle()
        for _ in range(80):
            if control.evaluate("control => control === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        pytest.fail(f"The keyboard does not reach {name}.")

    def press(self, role, name):
        self.reach(role, name)
        self.enter()

    def open(self, name):
        self.reach(None, name)
        self.page.keyboard.press("Enter")
        expect(self.page.locator("details[open] input:focus")).to_be_visible()

    def type(self, name, text):
        self.reach("spinbutton", name)
        self.page.keyboard.type(text)

    def enter(self):
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")

    def sees(self, text):
        expect(self.page.locator("body")).to_contain_text(text, timeout=PATIENCE)
        self.page.wait_for_load_state()
        assert self.page.evaluate("document.documentElement.scrollWidth") <= 390


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_the_next_days_plan_reflects_a_whole_morning(tmp_path):
    request, asked, errors = write_workspace(tmp_path), [], []
    with serving(request, 0) as url, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_page(viewport={"width": 390, "height": 800})
        page.set_default_timeout(PATIENCE)
        page.on("request", lambda sent: asked.append(sent.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(url)
        ama = Officer(page)
        ama.press("link", "Signing as")
        ama.reach("textbox", "Name")
        page.keyboard.type("Ama")
        ama.enter()
        ama.press("button", "Make the plan")
        ama.sees("Making a new plan")
        ama.sees("3 of 3 lines to decide")

        ama.open("Change ors for Clinic")
        page.keyboard.type("25")
        ama.reach("button", "Approve all 3")  # The 25 would be lost, so she is brought back to it.
        page.keyboard.press("Enter")
        expect(page.locator("details[open] input:focus")).to_have_value("25")
        page.keyboard.press("Control+A")
        page.keyboard.type("24")
        ama.enter()
        ama.sees("Approved by Ama")
        ama.press("button", "Reject ors for Post")
        ama.press("button", "Approve the other 1")
        ama.press("button", "Replan, then print")
        ama.sees("This plan is current.")
        ama.press("link", "Print pick lists and waybills")
        ama.sees("24 sachets")
        assert "Camp Évora" in page.inner_text("body") and "onerror" not in page.inner_text("body")
        assert page.pdf().startswith(b"%PDF")
        page.go_back()

        ama.press("link", "Receive")
        ama.open("Part, or change: ors for Clinic")
        page.keyboard.type("180")
        ama.enter()
        ama.sees("Only 24 sachets of ors are outstanding")
        expect(page.locator("input:focus")).to_have_value("180")
        page.keyboard.type("18")
        ama.type("Lost or broken", "6")
        ama.enter()
        ama.sees("1 order outstanding")

        ama.press("link", "Count")
        page.keyboard.type("/evora")
        ama.enter()
        ama.press("link", "Camp Évora")
        ama.type("Quantity", "300")
        ama.enter()
        ama.sees("Counted ors: 300 sachets. The plan expected 0 sachets.")

        ama.press("link", "Use")
        ama.press("link", "Clinic")
        ama.type("Used", "10")
        ama.enter()
        ama.sees("Today: 10 sachets")
        page.keyboard.press("u")
        expect(page.get_by_role("button", name="Undo")).to_be_focused()

        (tmp_path / "epirelief.toml").write_text(
            (tmp_path / "epirelief.toml").read_text().replace("03-02", "03-03")
        )
        ama.press("link", "Today")
        ama.sees("This plan is old.")
        ama.press("button", "Replan")
        ama.sees("Plan for Tuesday 3 March 2026")
        browser.close()
    assert not errors and all(address.startswith(url) for address in asked)

    assert actions(request) == ["approve", "reject", "approve", "receive", "count", "use"]
    entries = request.warehouse.journal().entries
    assert set(entries["recorded_by"]) == {"Ama"}
    to_camp = entries.query("kind == 'order' and destination == 'camp'")["quantity"].sum()
    plan = request.warehouse.recall(request.warehouse.current())
    stock = plan.tables["balances"].sort_values("date").groupby("site")["opening_stock"].first()
    # The clinic got 18 and used 10. The camp held 300, got its order and used 20. The post got nothing.
    expected = {"clinic": 8, "camp": 280 + to_camp, "post": 0, "store": 1000 - 24 - to_camp}
    assert str(plan.date) == "2026-03-03" and to_camp >= 20
    assert stock.to_dict() == pytest.approx(expected)
    assert plan.inputs["usage"][["site", "quantity"]].to_numpy().tolist() == [["clinic", 10]]
    assert set(plan.tables["shipments"].query("firm")["destination"]) == {"clinic", "post"}
