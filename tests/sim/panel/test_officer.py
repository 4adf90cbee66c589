"""The duty officer's view, in a browser, on a running station."""

import os
import re
import signal

import pytest
from playwright.sync_api import expect

from support import EXAMPLES, REFERENCE, routelock
from support.browser import address_in, serving
from support.running import running, wait_for


@pytest.fixture(scope="module")
def junction(tmp_path_factory):
    """Each test keeps to its own part of it. The last ones freeze and restart its processes."""
    with serving(EXAMPLES / "junction.yaml", tmp_path_factory.mktemp("data"), "--no-journal") as run:
        yield run


def test_a_route_is_set_by_two_clicks_released_by_a_train_and_saved_as_a_scenario(panel, tmp_path):
    station = tmp_path / "short.yaml"
    short = REFERENCE.read_text().replace("length: 150", "length: 30").replace("length: 1000", "length: 50")
    station.write_text(f"{short}timers: {{clear_delay: 500ms}}\n")
    with serving(station, tmp_path, "--no-journal") as run:
        panel.open(run.panel, "operator")
        panel.click("signal", "N")
        panel.expect("signal", "N2", mark="candidate")
        panel.click("signal", "N2")
        expect(panel.notice).to_contain_text("Set N-N2: accepted")
        panel.expect("signal", "N", aspect="yellow")
        panel.expect("point", "P1", locked=True, point_locked=True, position="plus")

        panel.click("signal", "CH")
        panel.click("signal", "CH2")
        expect(panel.notice).to_contain_text(re.compile("Set CH-CH2: refused.*locked by route N-N2"))
        panel.expect("signal", "N", mark="culprit")

        panel.tab("Simulation")
        panel.click("track", "W")
        panel.page.get_by_label("Length").fill("20")
        expect(panel.page.get_by_label("equipped")).to_have_count(0)
        panel.press("Towards NP")
        panel.expect("signal", "N", aspect="red")
        expect(panel.page.get_by_role("tab", name="Line")).to_have_count(0)
        panel.expect("track", "T2", occupied=True, locked=False)
        panel.expect("track", "NP", occupied=False, locked=False)
        with panel.page.expect_download() as saved:
            panel.press("Save as a scenario")
        saved.value.save_as(tmp_path / "saved.yaml")

    text = (tmp_path / "saved.yaml").read_text()
    for step in "- set: N-N2", "- refused: {set: CH-CH2}", "- train: {on: W", "{route: N-N2, is: free":
        assert step in text
    assert routelock("test", station, tmp_path / "saved.yaml").returncode == 0


def test_the_demo_is_operated_at_once_and_its_timetable_then_stands_back(panel):
    with running("demo", "--http", "127.0.0.1:0", "--opcua", "127.0.0.1:0") as demo:
        panel.open(address_in(demo.ready))
        assert "token" not in panel.page.url
        panel.click("signal", "N1")
        panel.press("Block")
        panel.expect("signal", "N1", blocked=True)
        demo.read_until("the timetable has stopped")


def test_nobody_commands_without_a_login_nor_as_a_viewer(junction, panel):
    panel.open(junction.panel)
    panel.click("signal", "M")
    panel.press("Block")
    expect(panel.notice).to_contain_text("Nobody has logged in")
    panel.log_in("viewer", "a wrong one")
    expect(panel.page.locator("#login")).to_contain_text("is wrong")
    panel.log_in("viewer")
    expect(panel.page.locator("#user")).to_contain_text("viewer")
    panel.press("Block")
    expect(panel.notice).to_contain_text("User viewer is a viewer")
    panel.expect("signal", "M", blocked=False)


def test_the_keyboard_alone_sets_and_cancels_a_route_whose_timer_counts_down(junction, panel):
    keyboard = panel.open(junction.panel, "operator").page.keyboard
    for name in "F", "D":
        keyboard.press("/")
        keyboard.type(f"{name}\n")
        expect(panel.thing("signal", name)).to_be_focused()
        keyboard.press("ArrowRight")
        expect(panel.thing("signal", name)).not_to_be_focused()
        keyboard.press("ArrowLeft")
        keyboard.press("Enter")
    panel.expect("signal", "F", aspect="yellow")
    junction.say("occupy DW")
    panel.expect("track", "DW", occupied=True)
    keyboard.type("/F\n\n")
    for _ in range(2):
        keyboard.press("Tab")
    expect(panel.card("Picked").get_by_label("Cancel F-D")).to_be_focused()
    keyboard.press("Enter")
    panel.expect("track", "DA", releasing=True)
    note = panel.thing("signal", "F").locator(".note")
    expect(note).to_have_text(re.compile(r"1\d\d s"))
    expect(note).not_to_have_text(note.text_content())
    expect(panel.card("Routes")).to_contain_text("Route F-D is freed in")


def test_an_emergency_command_does_nothing_until_it_is_confirmed(junction, panel):
    panel.open(junction.panel, "operator")
    junction.say("fault: {section: DP, kind: disturbed}")
    panel.expect("track", "DP", disturbed=True)
    junction.say("repair: {section: DP}")
    panel.click("track", "DP")
    panel.press("Reset…")
    expect(panel.page.get_by_role("dialog")).to_contain_text("Reset the axle count of section DP?")
    panel.page.keyboard.press("Enter")  # A second press by habit goes back.
    expect(panel.page.get_by_role("dialog")).to_be_hidden()
    panel.press("Reset…")
    expect(panel.card("Events").get_by_text("Reset DP (operator): waiting")).to_have_count(2)
    expect(panel.card("Events")).not_to_contain_text("Reset DP (operator): accepted")
    panel.press("Confirm")
    expect(panel.card("Events")).to_contain_text("Reset DP (operator): accepted")


def test_calling_on_is_renewed_only_while_its_button_is_held(junction, panel):
    panel.open(junction.panel, "operator")
    panel.click("signal", "A")
    panel.press("Call on over A-B")
    panel.page.get_by_role("button", name="Hold to call on").hover()
    panel.page.mouse.down()
    expect(panel.card("Events").get_by_text("Call-on A-B (operator): accepted").nth(2)).to_be_attached()
    panel.page.mouse.up()
    expect(panel.page.get_by_role("dialog")).to_be_hidden()
    renewals, clock = [], panel.page.locator("#clock")
    panel.page.on("request", lambda request: request.method == "POST" and renewals.append(request))
    for _ in range(2):
        expect(clock).not_to_have_text(clock.text_content())
    assert not renewals


def test_an_injected_fault_is_an_alarm_until_it_is_both_repaired_and_acknowledged(junction, panel):
    panel.open(junction.panel, "maintainer").tab("Simulation")
    panel.click("point", "T")
    panel.page.get_by_label("Fault", exact=True).select_option("no-detection")
    panel.press("Inject")
    panel.expect("point", "T", position="none", detection_lost=True)
    panel.press("Repair point T no-detection")
    panel.expect("point", "T", detection_lost=False)
    panel.page.locator("#alarm-count").click()
    expect(panel.card("Alarms")).to_contain_text("Point T has lost detection ended")
    panel.press("Acknowledge: point T has lost detection")
    expect(panel.card("Alarms")).not_to_contain_text("Point T")


@pytest.mark.parametrize(
    ("process", "state", "words"),
    [("gateway", "lost", "Connection lost"), ("process", "silent", "The central controller is silent")],
)
def test_a_frozen_picture_never_looks_live(junction, panel, process, state, words):
    veil, pid = panel.open(junction.panel).page.locator("#veil"), junction.children()[process]
    expect(veil).to_have_css("opacity", "0")
    os.kill(pid, signal.SIGSTOP)  # Nothing closes, so only the silence tells.
    try:
        panel.expect_link(state)
        expect(veil).to_have_css("opacity", "1")
        expect(veil).to_contain_text(words)
        expect(panel.page.locator("#diagram svg")).to_have_attribute("data-stale", "true")
    finally:
        os.kill(pid, signal.SIGCONT)
    panel.expect_link("live")
    expect(panel.page.locator("#diagram svg")).to_have_attribute("data-stale", "false")


def test_the_veil_comes_down_even_if_the_pages_timers_never_fire(junction, panel):
    panel.open(junction.panel)
    with panel.page.expect_console_message():
        panel.page.evaluate(
            "() => { window.setTimeout = () => 0; WebSocket.prototype.send = () => console.log('held'); }"
        )
    expect(panel.page.locator("#veil")).to_have_css("opacity", "1")


def test_the_lock_after_a_restart_is_shown_and_confirmed(junction, panel):
    panel.open(junction.panel, "operator")
    junction.say("fault: {controller: central, kind: killed}")
    expect(panel.card("Alarms")).to_contain_text("was restarted")
    panel.expect("track", "UF", locked=True, occupied=False)
    panel.press("Confirm that all trains are standing")
    expect(panel.page.get_by_text("The controller has restarted")).to_be_hidden()


def test_a_stop_by_the_voter_is_shown_confirmed_and_replayed_from_the_journal(panel, tmp_path):
    station = tmp_path / "quick.yaml"
    station.write_text(f"{REFERENCE.read_text()}timers: {{clear_delay: 500ms}}\n")
    with serving(station, tmp_path, "--channels", "2oo2") as run:
        panel.open(run.panel, "operator")
        run.say("set N-N2")
        panel.expect("signal", "N", aspect="yellow")
        run.say("wait 1s")
        run.say("fault: {channel: B, kind: bit-flip}")
        banner = panel.page.locator("#banners")
        expect(banner).to_contain_text("The interlocking is stopped")
        expect(panel.card("Alarms")).to_contain_text("channel B found its state damaged")
        panel.expect("signal", "N", aspect="red")
        expect(banner).not_to_contain_text("that ends in")

        def confirmed():
            panel.press("Confirm that all trains are standing")
            return "accepted" in run.read_until("confirm (operator)")

        wait_for(confirmed)
        expect(panel.page.get_by_text("The interlocking is stopped, and")).to_be_hidden()
    replay = tmp_path / "replay.yaml"
    assert routelock("journal", station, "--data", tmp_path, "--scenario", "-o", replay).returncode == 0
    assert "kind: killed" in replay.read_text()
    done = routelock("test", station, replay)
    assert done.returncode == 0, done.stdout
