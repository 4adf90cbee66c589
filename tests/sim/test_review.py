"""`routelock report`."""

import re
from hashlib import sha256
from html import unescape

import pytest

from micropython_oc import frame
from routelock.analysis.calc.crc import CRC_32C, strength
from routelock.analysis.proof import prover
from routelock.analysis.proof.assumptions import ASSUMPTIONS, NOT_COVERED
from routelock.analysis.proof.budget import Exhausted
from routelock.cli import report as command
from routelock.diagram import sheets
from routelock_hil.reports.review.frames import Frames
from routelock_hil.reports.review.threats import THREATS
from routelock_hil.rigs import RigError
from support import EXAMPLES, REFERENCE, ROOT
from support.browser import chromium
from support.calculating import RATES, called
from support.play import design_of, started
from support.proving import edited_table

MARKUP = "</style><img src=x onerror=alert(1)>"


class Report:
    def __init__(self, status, path):
        self.status, self.path, self.html = status, path, path.read_text("utf-8")

    def __getitem__(self, key):
        """A section's words."""
        section = re.search(rf'<section id="{key}">(.*?)</section>', self.html, re.DOTALL)[1]
        return " ".join(unescape(re.sub("<[^>]*>", " ", section)).split())


@pytest.fixture
def report(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, station=REFERENCE, sample=2):
        status, _, err = called(capsys, "report", station, *arguments, f"--sample={sample}", "-j1")
        path = tmp_path / f"{station.stem}-report.html"
        assert path.exists(), err
        return Report(status, path)

    return run


def written(path, text):
    path.write_text(text, "utf-8")
    return path


def test_a_sound_station_s_report_holds_every_part_and_says_what_was_examined(report, tmp_path):
    rates = written(tmp_path / "rates.yaml", RATES.replace("points: 2", "points: 50"))
    scenario = EXAMPLES / "scenarios" / "stop-behind-train.yaml"
    page = report(scenario, "--rates", rates, "--seed", 7, "--ber", 1e-5)
    assert page.status == 0
    for file in REFERENCE, rates, scenario:
        assert sha256(file.read_bytes()).hexdigest() in page["examined"]
    assert " seed 7 " in page["examined"]
    assert "Entry signal CH" in page["diagram"]
    assert "N-N1 train N N1 P1 minus NP, 1SP, T1 CH2 at stop" in page["routes"]
    assert "✓ PROVED" in page["findings"]
    assert all(each in page["proof"] for each in (*ASSUMPTIONS, *NOT_COVERED))
    assert re.search(r"\? 2 passed, 0 failed, in a random sample of 2 of \d{3} ", page["findings"])
    assert "No hardware took part" in page["findings"]
    assert "The signal returns to stop behind the train ✓ passed" in page["tests"]
    assert "mac A forged frame is never obeyed ✓ passed" in page["threats"]
    assert "Hamming distance 6. At a bit error rate of 1e-5" in page["frames"]
    assert "The station 2.2376e-11 below 1e-8" in page["hazard"]
    assert "claims no safety integrity level" in page.html
    assert not re.search(r"SIL \d", page.html.partition("EN 50129 puts")[0])


@pytest.mark.parametrize(("flags", "sampled"), [((), True), (("--sample", "all"), False)])
def test_a_large_station_is_sampled_unless_all_is_asked_for(capsys, tmp_path, monkeypatch, flags, sampled):
    every = command.chosen_tests
    monkeypatch.setattr(command, "chosen_tests", lambda *arguments: every(*arguments)[:3])
    monkeypatch.setattr(command, "_MANY", 2)
    monkeypatch.setattr(command, "_USUAL_SAMPLE", 1)
    status, out, err = called(capsys, "report", REFERENCE, "-o", tmp_path / "r.html", "-j1", *flags)
    assert ("'--sample all' runs" in err, "sample of 1 of 3" in out, status) == (sampled, sampled, 0)
    assert ("✓ 3 passed, 0 failed<" in (tmp_path / "r.html").read_text("utf-8")) != sampled


def test_an_unsafe_table_is_reported_with_its_counterexample_and_no_rate_is_invented(report, tmp_path):
    page = report("--table", edited_table(tmp_path, "N-N1", lambda row: row["sections"].remove("T1")))
    assert page.status == 1
    assert "✗ UNSAFE" in page["findings"]
    assert "✗ FAILS" in page["proof"]
    assert "In the table's route N-N1, section T1 is missing." in page["proof"]
    assert "PROVED" not in page.html
    assert "no failure rates were supplied" in page["hazard"]
    assert not re.search(r"\de-", page["hazard"])


def test_an_undecided_proof_is_never_shown_as_proved(report, tmp_path, monkeypatch):
    def out_of_time(*_):
        raise Exhausted

    monkeypatch.setattr(prover, "find_run", out_of_time)
    page = report("--table", edited_table(tmp_path, "N-N1", lambda row: row["sections"].remove("T1")))
    assert page.status == 1
    assert "? UNKNOWN" in page["findings"]
    assert re.search(r"locked and clear \d+ \? not proved", page["proof"])
    assert "Neither ruled out nor shown to happen" in page["proof"]
    assert "PROVED" not in page.html


def test_a_failed_scenario_fails_the_report_and_is_told_in_full(report, tmp_path):
    page = report(written(tmp_path / "s.yaml", "format: 1\nsteps:\n- expect: {signal: N, is: proceed}"))
    assert page.status == 1
    assert "Own scenarios ✗ 0 passed, 1 failed" in page["findings"]
    assert re.search(r"s\.yaml:3 .* expected signal N to be proceed", page["tests"])


def test_a_lost_defence_fails_its_threat(report, monkeypatch):
    monkeypatch.setattr(frame, "authentic", lambda *_: True)
    page = report()
    assert page.status == 1
    assert "A forged frame is never obeyed ✗ failed" in page["threats"]


@pytest.mark.parametrize(
    ("error", "status", "counts"),
    [
        (KeyboardInterrupt, 130, "? 1 passed, 0 failed, 2 not run"),
        (RigError("gone"), 1, "✗ 1 passed, 1 failed, 1 not run"),
    ],
)
def test_tests_that_were_not_reached_count_as_not_run(report, monkeypatch, error, status, counts):
    runs = [command.run_on_new_rig]

    def only_once(*arguments):
        if not runs:
            raise error
        return runs.pop()(*arguments)

    monkeypatch.setattr(command, "run_on_new_rig", only_once)
    page = report(sample=3)
    assert page.status == status
    assert counts in page["findings"]


def test_in_a_browser_names_stay_text_and_nothing_is_fetched_or_cut_off(report, tmp_path):
    text = (
        REFERENCE.read_text().replace("Two-track station", f'"Ақтоғай {MARKUP}"').replace("CH1:", '"<b>Ч1":')
    )
    rates = RATES.replace("Published", MARKUP).replace("Relay controller", "<b>Реле")
    page = report(
        "--rates", written(tmp_path / "r.yaml", rates), station=written(tmp_path / "<b>.yaml", text)
    )
    with chromium() as browser:
        tab, heard = browser.new_page(viewport={"width": 688, "height": 900}), []
        tab.on("request", lambda request: heard.append(request.url))
        tab.on("console", lambda line: heard.append(line.text))
        tab.emulate_media(media="print")
        tab.goto(page.path.as_uri())
        assert len(heard) == 1
        assert tab.inner_text("h1") == f"Ақтоғай {MARKUP}"
        assert tab.locator("img, script, b").count() == 0
        assert "<b>Ч1-W" in tab.inner_text("#routes")
        assert "<b>Реле" in tab.inner_text("#hazard")
        assert tab.evaluate("getComputedStyle(document.querySelector('.rail')).strokeWidth") == "4px"
        assert tab.evaluate("document.documentElement.scrollWidth") <= 688


@pytest.mark.parametrize(
    ("output", "words"),
    [("s.yaml", "is left alone"), (".", "cannot write"), ("s.yaml/r", "cannot write"), ("r.pdf", "HTML")],
)
def test_a_bad_output_is_refused_before_the_work_and_costs_no_file(capsys, tmp_path, output, words):
    station = written(tmp_path / "s.yaml", REFERENCE.read_text())
    status, out, err = called(capsys, "report", station, "-o", tmp_path / output)
    assert (status, out, words in err) == (2, "", True)
    assert list(tmp_path.iterdir()) == [station]
    assert station.read_text() == REFERENCE.read_text()


def test_the_figures_are_for_the_frames_that_are_really_sent():
    rig = started()
    rig.network.capture = []
    rig.wait(1000)
    sizes = [len(datagram.data) for datagram in rig.network.capture]
    frames = Frames(rig.design, 1e-4)
    assert set(sizes) == set(frames.codes)
    in_a_second = sum(strength(CRC_32C, 8 * (size - 16)).undetected(1e-4).at_most for size in sizes)
    assert float(frames.per_hour(1e-4) / in_a_second) == pytest.approx(3600)


def test_the_sheets_of_a_long_diagram_leave_nothing_out():
    station = design_of("automatic-block").station

    def labels(width):
        for sheet in sheets(station, width):
            left, top, across, down = map(float, sheet.get("viewBox").split())
            assert across <= width
            for text in sheet.iter("text"):
                if (
                    left <= float(text.get("x")) <= left + across
                    and top <= float(text.get("y")) <= top + down
                ):
                    yield text.text, text.get("x"), text.get("y")

    assert len(sheets(station, 500)) > 3
    assert set(labels(500)) == set(labels(1e9))


def test_the_threats_and_the_proof_s_limits_are_those_of_the_manual():
    def section(page, title):
        text = (ROOT / "docs" / page).read_text("utf-8").replace("`", "")
        return text.split(f"# {title}\n")[1].split("\n#")[0]

    rows = re.findall(r"(?m)^\| (\w+) \| (.*) \| (.*) \|$", section("protocol.md", "Threats"))[1:]
    assert rows == [(name, *threat) for name, threat in THREATS.items()]
    for title, items in ("Assumptions", ASSUMPTIONS), ("Not covered", NOT_COVERED):
        listed = [" ".join(item.split()) for item in section("proof.md", title).split("\n- ")[1:]]
        assert [item.replace("'", "") for item in listed] == [item.replace("'", "") for item in items]
