"""Equipped trains in the panel."""

import re

from playwright.sync_api import expect

from support import EXAMPLES
from support.browser import serving


def test_an_equipped_train_brings_its_authority_its_charts_and_its_faults(tmp_path, panel):
    page = panel.page
    with serving(EXAMPLES / "radio-line.yaml", tmp_path) as run:
        panel.open(run.panel, "operator").tab("Simulation")
        expect(panel.card("Scenario")).to_contain_text("recorded")
        expect(page.get_by_role("tab", name="Line")).to_have_count(0)
        panel.click("track", "A2")
        expect(page.get_by_label("equipped")).to_be_checked()
        panel.press("Towards PA")
        panel.tab("Line")
        trains, journey = panel.card("Equipped trains"), panel.card("Journey")
        expect(trains.get_by_role("row").nth(1)).to_contain_text(re.compile(r"\d+ m, on A2"))
        expect(panel.thing("track", "A2")).to_have_attribute("data-authority", "")
        expect(panel.thing("track", "A1")).not_to_have_attribute("data-authority", "")
        expect(panel.thing("track", "A2").locator(".band")).to_have_css("stroke-opacity", "0.4")
        run.say("set AX2-1")
        for leg, opacity in ("plus", "0.4"), ("minus", "0"):
            expect(panel.thing("point", "PA").locator(f".band.{leg}")).to_have_css("stroke-opacity", opacity)
        for chart in "Speed of train 1", "Time against distance":
            expect(journey.get_by_role("img", name=chart).locator(".running")).to_have_attribute(
                "d", re.compile("L.*L")
            )

        page.get_by_label("Fault of train 1").select_option("can bus-cut a")
        panel.press("Inject")
        expect(trains.get_by_role("row").nth(1)).to_contain_text("bus-a")

        run.say('train: {name: "<i>B", on: E, towards: EP, equipped: true}')
        panel.press("Train <i>B")
        expect(journey.get_by_role("img", name="Speed of train <i>B")).to_contain_text("<i>B")

        run.say("remove 1")
        expect(panel.thing("track", "A2")).not_to_have_attribute("data-authority", "")
        expect(trains.get_by_role("row")).to_have_count(2)
