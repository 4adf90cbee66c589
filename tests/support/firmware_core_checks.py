"""The object controller's own rules. Written in MicroPython's subset, to run there and on CPython."""

import json
import sys

from micropython_oc import crc, frame, messages
from micropython_oc.config import Config, ConfigError
from micropython_oc.controller import ObjectController
from micropython_oc.link import Link

KEY = bytes(range(32))
YELLOW, GREEN, RED, LOWER, WHITE, TO_PLUS, TO_MINUS = [1 << bit for bit in range(7)]
AT_PLUS, AT_MINUS, REMOTE, CLEAR = [1 << bit for bit in range(5, 9)]
LAMPS = ("yellow", "green", "red", "lower-yellow", "white")
TREE = {
    "format": 1,
    "id": 258,
    "host": 0,
    "debounce_ms": 100,
    "inputs": [{"pin": pin, "active": "high"} for pin in range(9)],
    "outputs": [{"pin": pin, "active": "high"} for pin in range(10, 17)],
    "signals": [{"head": "entry", "lamps": {lamp: [at, at] for at, lamp in enumerate(LAMPS)}}],
    "points": [{"motor": [5, 6], "contacts": [5, 6], "remote": 7, "cut_off_ms": 3000}],
    "sections": [{"clear": 8}],
}


class Bench:
    """A board, a host's link end, and pins on which every sound lamp proves itself."""

    def __init__(self):
        self.outputs, self.inputs, self.failed = 0, AT_PLUS | REMOTE | CLEAR, 0
        self.now = (1 << 30) - 1000
        config = Config(json.dumps(TREE).encode())
        self.board = ObjectController(config, KEY, b"board", self, self.now)
        self.digest = config.digest
        self.host = self.new_host(b"host")
        self.run(300, 0)

    def new_host(self, seed):
        return Link(frame.COMMAND, 0, 258, KEY, self.digest, messages.status_size(1, 1, 1), seed)

    def claim(self, claimant, forebear, won=False):
        """Whether the board answers."""
        claim = claimant.claim(forebear.session, self.board.link.session, won, self.now)
        answer = self.board.receive(claim, self.now)
        return bool(answer and claimant.open(answer, self.now))

    def counted(self):
        return {cause: number for cause, number in self.board.link.rejected.items() if number}

    def read(self):
        return self.inputs | (self.outputs & 0x1F & ~self.failed)

    def write(self, levels):
        assert levels & (TO_PLUS | TO_MINUS) != TO_PLUS | TO_MINUS
        self.outputs = levels

    def run(self, ms, pattern=None, number=0, target=0):
        """With no pattern the host is silent. Returns the last status."""
        status = None
        for tick in range(ms // 10):
            self.now = (self.now + 10) % (1 << 30)
            self.board.scan(self.now)
            self.host.poll(self.now)
            if pattern is not None and tick % 5 == 0:
                answer = self.board.receive(
                    self.host.seal(bytes((pattern, number, target)), self.now), self.now
                )
                status = answer and self.host.open(answer, self.now)
        return status


def check_only_lawful_patterns_are_shown():
    lawful = {1: YELLOW, 2: GREEN, 5: YELLOW | LOWER, 0x11: YELLOW, 0x15: YELLOW | LOWER, 0x18: RED | WHITE}
    bench = Bench()
    for pattern in range(256):
        bench.run(150, 0)
        bench.run(150, pattern)
        assert bench.outputs == lawful.get(pattern, RED), pattern


def check_a_silent_host_gives_stop_which_lasts_until_stop_is_commanded():
    bench = Bench()
    bench.run(500, 2)
    bench.run(350)
    assert bench.outputs == GREEN
    bench.run(110)
    assert bench.outputs == RED
    bench.run(2000, 2)
    assert bench.board.link.up
    assert bench.outputs == RED
    bench.run(50, 0)
    bench.run(50, 2)
    assert bench.outputs == GREEN


def check_a_lamp_that_never_lights_brings_down_a_diverging_aspect():
    bench = Bench()
    bench.failed = LOWER
    status = bench.run(200, 5)
    assert bench.outputs == RED
    assert not status[6] & messages.OBEYING


def check_the_motor_is_cut_off_and_a_throw_starts_once():
    bench = Bench()
    bench.run(2950, 0, 1, 2)
    assert bench.outputs == RED | TO_MINUS
    bench.run(100, 0, 1, 2)
    for _ in range(20):
        bench.run(100, 0, 1, 2)
        assert bench.outputs == RED


def check_a_throw_is_not_reversed_and_stops_at_its_contact():
    bench = Bench()
    bench.run(100, 0, 1, 2)
    bench.inputs &= ~AT_PLUS
    bench.run(100, 0, 2, 1)
    assert bench.outputs == RED | TO_MINUS
    bench.inputs |= AT_MINUS
    status = bench.run(300, 0, 2, 1)
    assert bench.outputs == RED
    assert status[9] == messages.MINUS | messages.AT_REST | messages.REMOTE


def check_no_throw_starts_on_reconnection_or_on_local_control():
    bench = Bench()
    bench.run(1000)
    bench.run(1000, 0, 7, 2)
    assert bench.board.link.up
    assert bench.outputs == RED
    bench.inputs &= ~REMOTE
    bench.run(200, 0, 8, 2)
    assert bench.outputs == RED


def check_an_input_goes_unsafe_at_once_and_safe_after_debounce():
    bench = Bench()
    bench.inputs &= ~CLEAR
    assert bench.run(10, 0)[10] == 0
    bench.inputs |= CLEAR
    assert bench.run(100, 0)[10] == 0
    assert bench.run(100, 0)[10] == messages.CLEAR


def check_a_damaged_configuration_is_refused():
    good = json.dumps(TREE)
    for text in ("", "[]", good[:-9], good.replace("[5, 6]", "[5, 5]"), good.replace("entry", "exist")):
        try:
            Config(text.encode())
        except ConfigError:
            continue
        raise AssertionError(text)


def check_a_claim_passes_the_board_on_with_its_signal_still_clear():
    bench = Bench()
    assert bench.run(200, 2)[0] == messages.READY | messages.CLAIMABLE
    old, bench.host = bench.host, bench.new_host(b"standby")
    assert bench.claim(bench.host, old)
    assert bench.board.receive(old.seal(bytes((1, 0, 0)), bench.now), bench.now) is None
    bench.run(1000, 2)
    assert bench.outputs == GREEN
    assert (bench.counted(), bench.board.link.timeouts) == ({"session": 1}, 0)


def check_claims_do_not_keep_a_link_alive_or_bring_it_back():
    bench = Bench()
    bench.run(500, 2)
    standby = bench.new_host(b"standby")
    for _ in range(4):
        assert bench.claim(standby, bench.host)
        bench.run(100)
    bench.run(10)
    assert bench.outputs == RED
    assert not bench.claim(standby, bench.host, True)


def check_the_first_claim_wins_a_board_unless_a_rival_has_a_majority():
    bench = Bench()
    first, second, third = [bench.new_host(seed) for seed in (b"1", b"2", b"3")]
    assert bench.claim(first, bench.host)
    assert not bench.claim(second, bench.host)
    assert bench.claim(second, bench.host, True)
    assert not bench.claim(first, bench.host)
    assert bench.claim(third, second)
    assert not bench.claim(second, bench.host, True)
    assert bench.board.link.peer_session == third.session


def check_a_claim_that_names_no_forebear_is_refused():
    bench = Bench()
    claim = bench.new_host(b"1").claim(bytes(8), bench.board.link.session, True, bench.now)
    assert bench.board.receive(claim, bench.now) is None


def check_a_claim_is_answered_once_on_each_path():
    bench = Bench()
    claim = bench.new_host(b"1").claim(bench.host.session, bench.board.link.session, False, bench.now)
    answers = [bench.board.receive(claim, bench.now, path) for path in (0, 1, 0, 1)]
    assert answers[0]
    assert answers == [answers[0], answers[0], None, None]
    assert bench.counted() == {"sequence": 2}


def check_a_late_twin_gets_its_own_answer_and_is_neither_obeyed_nor_counted():
    bench = Bench()
    commands = [bench.host.seal(bytes((pattern, 0, 0)), bench.now) for pattern in (1, 0)]
    answers = [bench.board.receive(command, bench.now) for command in commands]
    assert bench.board.receive(commands[0], bench.now, 1) == answers[0]
    bench.run(10)
    assert bench.outputs == RED
    assert bench.board.receive(commands[1], bench.now, 1) == answers[1]
    assert bench.counted() == {}
    assert bench.board.receive(commands[1], bench.now, 1) is None
    assert bench.counted() == {"sequence": 1}


def check_twins_do_not_keep_a_link_alive():
    bench = Bench()
    bench.run(500, 2)
    commands = [bench.host.seal(bytes((2, 0, 0)), bench.now) for _ in range(10)]
    bench.host.open(bench.board.receive(commands[-1], bench.now), bench.now)
    for command in commands:
        assert bench.outputs == GREEN
        bench.board.receive(command, bench.now, 1)
        bench.run(50)
    assert (bench.outputs, bench.counted()) == (RED, {})


def check_a_ping_is_answered_and_neither_disturbs_a_link_nor_keeps_it_alive():
    bench = Bench()
    bench.run(500, 2)
    link, standby = bench.board.link, bench.new_host(b"standby")
    before = link.sequence, link.peer_session
    for number in range(4):
        ping, answer = standby.ping(number)
        assert bench.board.receive(ping, bench.now) == answer
        bench.run(100)
    assert (bench.outputs, (link.sequence, link.peer_session), bench.counted()) == (GREEN, before, {})
    bench.run(10)
    assert bench.outputs == RED
    assert bench.board.receive(ping, bench.now) == answer


def check_a_forged_or_reflected_ping_is_counted_and_not_answered():
    bench = Bench()
    ping, answer = bench.new_host(b"standby").ping(1)
    for datagram in frame.seal(ping[:-20], frame.Key(bytes(range(1, 33)))), answer:
        assert bench.board.receive(datagram, bench.now) is None
    assert bench.counted() == {"address": 2}


def golden(frames):
    digest = bytes.fromhex("0123456789abcdef")
    ends = (
        Link(frame.COMMAND, 0, 258, KEY, digest, 12, b"host"),
        Link(frame.STATUS, 258, 0, KEY, digest, 3, b"board"),
    )
    claim = frames.pop()
    for number, data in enumerate(frames):
        assert ends[number % 2].seal(data[38:-20], 0) == data
        assert ends[1 - number % 2].open(data, 0) == (data[38:-20] if number else None)
        assert crc.portable(data) == crc.crc32c(data)
    standby = Link(frame.COMMAND, 0, 258, KEY, digest, 12, b"standby")
    assert standby.claim(ends[0].session, ends[1].session, False, 0) == claim
    assert ends[1].open(claim, 0) is None
    assert ends[1].peer_session == standby.session


CHECKS = sorted(name for name in globals() if name.startswith("check_"))

if __name__ == "__main__":
    golden([bytes.fromhex(text) for text in sys.argv[1:]])
    for name in CHECKS:
        globals()[name]()
    print(sys.implementation.name, len(sys.argv) - 1, "frames", len(CHECKS), "checks")
