"""A small campaign, and proof that it notices when either end loses any one of its checks."""

import inspect
from types import ModuleType

import pytest

from micropython_oc import controller, frame, link
from routelock.central import board_link
from routelock.station import load_station
from routelock_hil.rigs import Design
from routelock_hil.wire.campaign import TWIN, Breach, run_campaign
from routelock_hil.wire.spec import CAUSES
from support import REFERENCE

DESIGN = Design(load_station(REFERENCE))
FRAMES = 10_000
ENDS = {"host": board_link, "board": controller}

# The condition under which each check rejects.
CHECKS = {
    "length": "not MIN_SIZE <= len(datagram) <= MAX_SIZE",
    "version": "datagram[0] != VERSION",
    "crc": "crc32c(datagram[:-TRAILER_SIZE]) != datagram[-TRAILER_SIZE:-MAC_SIZE]",
    "address": "address != self._addressed",
    "mac": "not cause and not frame.authentic(datagram, self._key)",
    "configuration": "configuration != self._configuration",
    "payload size": "len(datagram) != self._size",
    "echoed session": "echo != self.session",
    "peer's session": "session != self.peer_session",
    "sequence": "sequence <= self._peer_sequence",
    "history": "not remembered",
    "freshness": "self.age(acknowledged, now) >= self._fresh_ms",
    "rising on each path": "sequence > self._sequence_on[path]",
}
# The same for claims, which only a board takes.
CLAIM_CHECKS = {
    "configuration": ("named != self._configuration", "False"),
    "payload size": ("len(datagram) != _CLAIM_SIZE", "False"),
    "living link": ("not self.up or self.session", "self.session"),
    "board's session": ("self.session != echo", "False"),
    "forebear": ("forebear != self.peer_session", "False"),
    "majority": ("won and forebear", "forebear"),
    "rival's forebear": ("won and forebear == self._forebear", "won"),
    "no forebear": ("self._forebear: bytes | None = None", "self._forebear = _NO_SESSION"),
    "sequence": ("self._peer_sequence >= sequence", "False"),
}


def rewrite(monkeypatch, end, old, new):
    """Give one end a link with a change in its source."""
    sources = {module: inspect.getsource(module) for module in (frame, link)}
    assert sum(source.count(old) for source in sources.values()) == 1
    copies = {module: ModuleType(module.__name__) for module in sources}
    for module, copy in copies.items():
        copy.__package__ = module.__package__
        exec(sources[module].replace(old, new), vars(copy))
    copies[link].frame = copies[frame]
    monkeypatch.setattr(ENDS[end], "Link", copies[link].Link)


@pytest.fixture(scope="module")
def outcome():
    return run_campaign(DESIGN, FRAMES)


def test_every_hostile_frame_is_rejected_and_counted(outcome):
    assert outcome.attacks.total() == sum(causes.total() for causes in outcome.causes.values()) == FRAMES
    for causes in outcome.causes.values():
        assert all(causes[cause] for cause in (*CAUSES, TWIN))


def test_frames_are_replayed_across_every_kind_of_restart(outcome):
    assert {name.removeprefix("replayed: ") for name in outcome.attacks if name.startswith("replayed")} == {
        "with no restart between",
        "held back until stale",
        "across a restart of the host",
        "across a restart of the board",
        "across a restart of both ends",
    }


def test_claims_are_forged_replayed_and_misbuilt(outcome):
    assert {name.removeprefix("claim: ") for name in outcome.attacks if name.startswith("claim")} == {
        "forged",
        "replayed",
        "second to name its forebear",
        "to a link that is down",
        "the right key, one field wrong",
    }


def test_the_station_works_while_it_is_attacked(outcome):
    assert len(outcome.work) == 5
    assert min(outcome.work.values()) >= 3


def test_the_same_seed_gives_the_same_campaign():
    assert run_campaign(DESIGN, 200, 5) == run_campaign(DESIGN, 200, 5) != run_campaign(DESIGN, 200, 6)


@pytest.mark.parametrize("end", ENDS)
@pytest.mark.parametrize("check", CHECKS)
def test_the_campaign_fails_without_any_one_check(monkeypatch, end, check):
    rewrite(monkeypatch, end, CHECKS[check], str(check == "rising on each path"))
    # Behind the first check stand others, so its loss shows as a wrong cause or a crash.
    harm = "(counted|crashed)" if check == "length" else "(accepted|counted)"
    with pytest.raises(Breach, match=f"the {end} {harm}"):
        run_campaign(DESIGN, FRAMES)


@pytest.mark.parametrize("check", CLAIM_CHECKS)
def test_the_campaign_fails_without_any_one_check_of_a_claim(monkeypatch, check):
    rewrite(monkeypatch, "board", *CLAIM_CHECKS[check])
    with pytest.raises(Breach, match=r"the board (accepted|counted).*\(claim"):
        run_campaign(DESIGN, FRAMES)


@pytest.mark.parametrize("end", ENDS)
def test_the_campaign_fails_if_a_frame_is_counted_and_obeyed_all_the_same(monkeypatch, end):
    counting = "self.rejected[cause] += 1\n            return None"
    obeying = (
        "self.rejected[cause] += 1\n            if cause != 'mac' or len(datagram) != self._size: return None"
    )
    rewrite(monkeypatch, end, counting, obeying)
    with pytest.raises(Breach, match=r"changed an output|believed a frame|differs from its double"):
        run_campaign(DESIGN, FRAMES)


def test_the_campaign_fails_if_a_board_answers_a_forged_ping(monkeypatch):
    rewrite(monkeypatch, "board", " or not frame.authentic(datagram, self._key)", "")
    with pytest.raises(Breach, match=r"the board accepted a frame \(forged: a ping"):
        run_campaign(DESIGN, FRAMES)


def test_the_campaign_fails_if_the_host_believes_a_twin(monkeypatch):
    rewrite(monkeypatch, "host", "if self.twin or claim or", "if claim or")
    with pytest.raises(Breach, match="believed a frame"):
        run_campaign(DESIGN, FRAMES)


@pytest.mark.parametrize("end", ENDS)
def test_the_campaign_fails_if_hostile_frames_shut_genuine_ones_out(monkeypatch, end):
    rewrite(
        monkeypatch, end, "self.rejected[cause] += 1", "self.rejected[cause] += 1; self._peer_sequence += 9"
    )
    with pytest.raises(Breach, match="differs from its double"):
        run_campaign(DESIGN, FRAMES)
