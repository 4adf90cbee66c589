"""The scenarios of tests/hil/threats can fail: each is run with its defence taken out of the firmware's source."""

import inspect
import re
from dataclasses import replace
from textwrap import dedent

import pytest

from micropython_oc import frame
from micropython_oc.debounce import Debounce
from micropython_oc.link import Link
from routelock_hil.rigs.choice import RigChoice
from routelock_hil.scenarios import load_scenario, run_on_new_rig
from routelock_hil.scenarios.steps import Rejected
from support import ROOT
from support.play import design_of

THREATS = ROOT / "tests" / "hil" / "threats"

# Each is a function, a piece of its source, and what takes that piece's place.
CRC = (frame, "damage", 'return "crc"', "pass")
MAC = (frame, "authentic", "return not difference", "return True")
ADDRESS = (Link, "open", 'cause = "address"', "pass")
SESSION = (Link, "_admit", 'return "session"', "pass")
SEQUENCE = (Link, "_admit", 'return "sequence"', "self._peer_sequence = sequence - 1")
STALENESS = (Link, "_admit", 'return "stale"', "pass")
AGE = (Link, "_admit", "self.proved_at = self._sent_at[acknowledged % _HISTORY]", "self.proved_at = now")
TIMEOUT = (Link, "poll", "(now - self.proved_at) & MASK >= self._timeout_ms", "False")
HOLDING = (Debounce, "update", "self._must_be_seen = sent + 1", "pass")


def failing_step(threat, monkeypatch, removed, counters=True):
    for owner, name, old, new in removed:
        function = getattr(owner, name)
        source = getattr(function, "source", None) or dedent(inspect.getsource(function))
        assert source.count(old) == 1
        source, made = source.replace(old, new), {}
        exec(source, function.__globals__, made)
        made[name].source = source
        monkeypatch.setattr(owner, name, made[name])
    scenario = load_scenario(THREATS / f"{threat}.yaml", design_of())
    lines = tuple(line for line in scenario.lines if counters or not isinstance(line.step, Rejected))
    step = run_on_new_rig(replace(scenario, lines=lines), design_of(), RigChoice()).stopped_at
    assert step, "it passed"
    return str(step.failure)


def test_each_threat_of_the_specification_has_a_scenario():
    table = (ROOT / "docs" / "protocol.md").read_text("utf-8").split("## Threats")[1].split("## ")[0]
    threats = {threat.lower() for threat in re.findall(r"(?m)^\| (\w+) \|", table)[1:]}
    assert len(threats) == 7
    assert threats == {path.stem for path in THREATS.glob("*.yaml")}


@pytest.mark.parametrize(
    ("threat", "removed", "expected"),
    [
        ("repetition", [SESSION, SEQUENCE, STALENESS, AGE], "signal N to be proceed for"),
        ("deletion", [HOLDING], "signal N to be stop within"),
        ("deletion", [TIMEOUT], "signal N1 to be stop within"),
        ("resequencing", [SEQUENCE], "signal N to be stop for"),
        ("delay", [STALENESS, AGE], "signal N to be stop within"),
        ("masquerade", [MAC], "signal N to be red for"),
    ],
)
def test_without_its_defence_a_threat_shows_at_the_lamps(threat, removed, expected, monkeypatch):
    assert expected in failing_step(threat, monkeypatch, removed, counters=False)


@pytest.mark.parametrize(
    ("threat", "removed", "cause"),
    [
        ("corruption", CRC, "crc"),
        ("insertion", ADDRESS, "address"),
        ("repetition", SEQUENCE, "sequence"),
        ("repetition", SESSION, "session"),
    ],
)
def test_a_lost_defence_is_noticed_even_where_another_stands_behind_it(threat, removed, cause, monkeypatch):
    assert f"to count '{cause}'" in failing_step(threat, monkeypatch, [removed])
