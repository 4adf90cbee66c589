"""Every link fault does to the frames what it says, on one board's link and in one direction. In virtual time."""

from collections import Counter
from itertools import pairwise

import pytest

from micropython_oc import frame
from routelock.central import Key
from routelock_hil.faults import FAULTS, Direction, Fault
from routelock_hil.wire.layer import Frame
from support.play import play

CYCLE_MS = 50


class Watched:
    """Board B1's link, with its signal N clear when the fault begins."""

    def __init__(self, kind, direction, ms, **settings):
        self.rig = rig = play("set: N-N2\nexpect: {signal: N, is: proceed, within: 1s}")
        self.line = "B1", direction
        self.sent, self.arrived = {}, []
        carry = rig.network.carry

        def note(board, way, data, now, path):
            self.sent[data] = (board, way), now
            return carry(board, way, data, now, path)

        rig.network.carry, rig.network.capture = note, self.arrived
        rig.wait(500)
        self.began = rig.now
        rig.inject(Fault("link", "B1", kind, directions=(direction,), **settings))
        rig.wait(ms)
        assert not rig.monitor.violations

    def given(self, line=None):
        line = line or self.line
        return [data for data, (on, at) in self.sent.items() if on == line and at > self.began]

    def delivered(self, line=None):
        line = line or self.line
        return [d.data for d in self.arrived if (d.board, d.direction) == line and d.time_ms > self.began]

    def strangers(self):
        return [data for data in self.delivered() if self.sent.get(data, [None])[0] != self.line]

    def delays(self):
        ours = (d for d in self.arrived if (d.board, d.direction) == self.line and d.time_ms > self.began)
        return [d.time_ms - self.sent[d.data][1] for d in ours]

    def counted(self, cause):
        end = "board" if self.line[1] is Direction.TO_BOARD else "host"
        return self.rig.counters()["B1"][end][cause]

    @property
    def signal(self):
        return self.rig.plant.signals["N"].meaning


@pytest.fixture(params=list(Direction))
def faulty(request):
    return lambda kind, ms=3000, **settings: Watched(kind, request.param, ms, **settings)


@pytest.mark.parametrize("kind", FAULTS["link"])
def test_a_fault_leaves_the_other_direction_and_the_other_boards_alone_and_can_be_repaired(faulty, kind):
    link = faulty(kind, 500)
    for line in {line for line, _ in link.sent.values()} - {link.line}:
        assert link.delivered(line) == link.given(line)
    link.rig.repair("link", "B1")
    link.rig.wait(1500)
    link.began = link.rig.now
    link.rig.wait(500)
    assert link.delivered() == link.given() != []
    assert link.rig.values[Key("Boards", "B1", "Online")]


def test_a_partition_lets_nothing_through(faulty):
    link = faulty("partition")
    assert (link.delivered(), link.signal) == ([], "stop")


def test_loss_drops_its_share_and_is_survived(faulty):
    link = faulty("loss", 10_000, rate=0.1)
    assert 0.85 < len(link.delivered()) / len(link.given()) < 0.95
    assert (link.counted("lost") > 5, link.signal) == (True, "proceed")


@pytest.mark.parametrize(("time", "signal"), [(300, "proceed"), (600, "stop")])
def test_bursts_drop_runs_of_frames_and_only_long_ones_break_the_link(faulty, time, signal):
    link = faulty("bursts", time=time, every=1000)
    lost = set(link.given()) - set(link.delivered())
    assert lost == {data for data in link.given() if (link.sent[data][1] - link.began) % 1000 < time} != set()
    assert link.signal == signal


def test_duplication_delivers_each_frame_twice_and_is_survived(faulty):
    link = faulty("duplication")
    assert Counter(link.delivered()) == Counter(2 * link.given())
    assert (link.counted("sequence") > 30, link.signal) == (True, "proceed")


def test_reordering_lets_frames_overtake_and_is_survived(faulty):
    link = faulty("reordering")
    numbers = [Frame(data).sequence for data in link.delivered()]
    assert sorted(numbers) != numbers
    assert len(set(numbers)) == len(numbers) >= len(link.given()) - 3
    assert (link.counted("sequence") > 0, link.signal) == (True, "proceed")


@pytest.mark.parametrize(("time", "signal"), [(190, "proceed"), (600, "stop")])
def test_a_fixed_delay_holds_every_frame_as_long_and_only_a_long_one_breaks_the_link(faulty, time, signal):
    link = faulty("delay", time=time)
    assert (set(link.delays()), link.signal) == ({time}, signal)


@pytest.mark.parametrize(("ms", "signal"), [(2000, "proceed"), (6000, "stop")])
def test_a_creeping_delay_grows_until_it_breaks_the_link(faulty, ms, signal):
    link = faulty("creeping-delay", ms, rate=0.1)
    delays = link.delays()
    assert all(0 <= later - earlier < CYCLE_MS for earlier, later in pairwise(delays))
    assert (delays[-1], link.signal) == (pytest.approx(ms / 11, abs=20), signal)


def test_bit_errors_flip_their_share_of_bits_and_the_crc_sees_them(faulty):
    link = faulty("bit-errors", 10_000, rate=0.0002)
    pairs = list(zip(link.given(), link.delivered(), strict=True))
    flipped = sum((int.from_bytes(one) ^ int.from_bytes(other)).bit_count() for one, other in pairs)
    assert flipped == pytest.approx(0.0002 * 8 * sum(map(len, link.given())), rel=0.6)
    assert (link.counted("crc") > 0, link.signal) == (True, "proceed")


def test_replay_sends_old_frames_again_and_is_survived(faulty):
    link = faulty("replay")
    assert len(set(link.delivered()) - set(link.given())) > 50
    assert (link.counted("sequence") > 0, link.signal) == (True, "proceed")


def test_forgery_sends_frames_that_only_the_mac_gives_away_and_is_survived(faulty):
    link = faulty("forgery")
    assert len(link.strangers()) > 50
    assert not any(map(frame.damage, link.strangers()))
    assert (link.counted("mac") > 30, link.signal) == (True, "proceed")


def test_misdirection_brings_the_frames_of_other_boards_and_is_survived(faulty):
    link = faulty("misdirection")
    origins = {link.sent[data][0] for data in link.strangers()}
    assert origins == {(board, link.line[1]) for board in link.rig.fitted if board != "B1"}
    assert link.signal == "proceed"


def test_flooding_sends_its_count_every_cycle_and_is_survived(faulty):
    link = faulty("flooding", 1000, count=40)
    assert len(link.delivered()) - len(link.given()) == 40 * 1000 // CYCLE_MS
    assert link.signal == "proceed"
