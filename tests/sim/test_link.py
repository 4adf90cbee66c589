"""The safety protocol's rules, on a bare pair of link ends."""

import hmac
from itertools import groupby
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from micropython_oc import crc, frame, ticks
from micropython_oc.link import TIMEOUT_MS, Link
from routelock.central import Key, controller
from routelock_hil.faults import Fault
from routelock_hil.rigs.senders import Senders
from routelock_hil.rigs.virtual import VirtualRig
from support.golden import GOLDEN
from support.play import design_of, play, started

KEY = bytes(range(32))
DIGEST = bytes.fromhex("0123456789abcdef")


def host_end(seed=b"host", key=KEY, board=258):
    return Link(frame.COMMAND, 0, board, key, DIGEST, 12, seed)


def board_end(seed=b"board"):
    return Link(frame.STATUS, 258, 0, KEY, DIGEST, 3, seed)


def exchange(host, board, now):
    """One cycle. Returns the host's frame."""
    host.poll(now)
    command = host.seal(bytes(3), now)
    board.open(command, now & ticks.MASK)
    if board.answer_due:
        host.open(board.seal(bytes(12), now & ticks.MASK), now)
    return command


def connected(now=0):
    host, board = host_end(), board_end()
    recorded = [exchange(host, board, now + 50 * cycle) for cycle in range(3)]
    assert host.up
    assert board.up
    return host, board, recorded


def counted(link):
    return {cause: number for cause, number in link.rejected.items() if number}


def test_both_ends_make_and_take_the_golden_frames():
    host, board = host_end(), board_end()
    assert len(GOLDEN) == 4
    for golden, (sender, receiver) in zip(GOLDEN, [(host, board), (board, host)] * 2, strict=True):
        payload = golden[38:-20]
        assert sender.seal(payload, 0) == golden
        assert receiver.open(golden, 0) == (None if golden is GOLDEN[0] else payload)


def test_the_crc_is_castagnolis_and_the_mac_is_rfc_2104s():
    assert crc.crc32c(b"123456789").hex() == "e3069283"
    for size in range(0, 200, 7):
        data = Random(size).randbytes(size)
        assert crc.portable(data) == crc.crc32c(data)
        assert frame.Key(KEY).mac(data) == hmac.digest(KEY, data, "sha256")[:16]


@pytest.mark.parametrize("on_host", [True, False])
def test_a_host_and_a_board_each_check_every_bit_of_the_mac(monkeypatch, on_host):
    sealed = frame.seal(b"a body", frame.Key(KEY))
    monkeypatch.setattr(frame, "_ON_HOST", on_host)
    key = frame.Key(KEY)
    assert frame.authentic(sealed, key)
    for bit in range(8 * frame.MAC_SIZE):
        assert not frame.authentic((int.from_bytes(sealed) ^ 1 << bit).to_bytes(len(sealed)), key)


def test_an_answer_is_taken_back_to_the_controller_whose_session_it_echoes():
    board, senders = board_end(), Senders()
    answers = {}
    for name in "first", "second":
        greeting = host_end(name.encode()).seal(bytes(3), 0)
        senders.note(greeting, name)
        board.open(greeting, 0)
        answers[name] = board.seal(bytes(12), 0)
    assert [senders.of(answer) for answer in (*answers.values(), b"noise")] == ["first", "second", "second"]


def test_boards_come_online_a_few_at_a_time_but_go_offline_at_once(monkeypatch):
    monkeypatch.setattr(controller, "JOINING_AT_ONCE", 1)
    rig, counts = VirtualRig(design_of()), []

    def note(*_):
        counts.append(sum(rig.values[Key("Boards", name, "Online")] for name in rig.design.boards))

    rig.listeners.append(note)
    rig.start()
    for name in rig.design.boards:
        rig.inject(Fault("link", name, "partition"))
    rig.wait(2 * TIMEOUT_MS)
    assert [count for count, _ in groupby(counts)] == [0, 1, 2, 3, 4, 0]


@pytest.mark.parametrize("key", [b"", bytes(32), b"\xff" * 32, KEY[:16]])
def test_there_is_no_default_or_trivial_key(key):
    with pytest.raises(ValueError, match="32 random bytes"):
        host_end(key=key)


def test_every_single_bit_error_and_truncation_is_rejected():
    host, board, _ = connected()
    good = host.seal(bytes(3), 150)
    damaged = [(int.from_bytes(good) ^ 1 << bit).to_bytes(len(good)) for bit in range(8 * len(good))]
    damaged += [good[:size] for size in range(len(good))] + [good + b"\0"]
    assert [board.open(datagram, 150) for datagram in damaged] == [None] * len(damaged)
    assert sum(board.rejected.values()) == len(damaged)
    assert board.open(good, 150) == bytes(3)


def test_repeated_and_resequenced_frames_are_rejected_and_gaps_counted():
    host, board, _ = connected()
    first, second = host.seal(b"one", 150), host.seal(b"two", 150)
    assert [board.open(datagram, 150) for datagram in (second, second, first)] == [b"two", None, None]
    assert (counted(board), board.lost) == ({"sequence": 2}, 1)


def test_inserted_reflected_and_forged_frames_are_rejected():
    host, board, _ = connected()
    forged = frame.seal(host.seal(bytes(3), 150)[:-20], frame.Key(KEY[::-1]))
    for datagram in host_end(board=259).seal(bytes(3), 150), board.seal(bytes(12), 150), forged:
        assert board.open(datagram, 150) is None
        assert not board.answer_due
    assert counted(board) == {"address": 2, "mac": 1}


def test_an_intact_frame_in_sequence_is_stale_if_what_it_echoes_is_old():
    host, board, _ = connected()
    status = board.seal(bytes(12), 500)
    late = host.seal(bytes(3), 150)
    host.open(status, 500)
    assert board.open(late, 500) is not None
    older = frame.seal(
        late[:22] + (99).to_bytes(4) + late[26:34] + (1).to_bytes(4) + bytes(3), frame.Key(KEY)
    )
    assert board.open(older, 510) is None
    assert counted(board) == {"stale": 1}


@pytest.mark.parametrize("restarted", ["host", "board"])
def test_frames_recorded_before_either_side_restarted_are_useless(restarted):
    host, board, recorded = connected()
    recorded.append(host.seal(bytes(3), 150))  # Never delivered.
    host, board = (host_end(b"again"), board) if restarted == "host" else (host, board_end(b"again"))
    for now in range(700, 2000, 50):
        exchange(host, board, now)
        assert [board.open(datagram, now) for datagram in recorded] == [None] * 4
    assert host.up
    assert board.up


@pytest.mark.parametrize("start", [0, ticks.MASK - 300, ticks.MASK - 60])
def test_the_link_times_out_within_500_ms_even_across_the_clocks_wrap(start):
    host, board, _ = connected(start)
    last = start + 100
    assert board.poll((last + 400) & ticks.MASK)
    assert not board.poll((last + TIMEOUT_MS) & ticks.MASK)
    assert not host.poll(last + TIMEOUT_MS)


def test_a_frame_held_for_a_whole_turn_of_the_clock_is_not_fresh():
    host, board = host_end(), board_end()
    exchange(host, board, 0)
    held = host.seal(bytes(3), 50)
    board.poll(1000)
    assert board.open(held, (2**30 + 50) & ticks.MASK) is None


def test_a_session_ends_before_its_sequence_number_wraps():
    host, board, _ = connected()
    host.sequence = 0xFFFFFFFF
    for now in range(150, 1500, 50):
        exchange(host, board, now)
    assert board.up
    assert host.sequence < 100


@pytest.mark.parametrize("lag", [1, 3])
def test_a_second_path_that_lags_is_never_counted_from_the_greeting_on(lag):
    host, board = host_end(), board_end()
    slow = []
    for now in range(0, 1000, 50):
        command = host.seal(bytes(3), now)
        board.open(command, now)
        slow.append((command, board.seal(bytes(12), now)))
        host.open(slow[-1][1], now)
        if len(slow) > lag:  # The first greeting is still on its way as the link comes up.
            for end, datagram in zip((board, host), slow.pop(0), strict=True):
                assert (end.open(datagram, now, 1), end.twin) == (None, True)
    assert (counted(host), counted(board), host.lost, board.lost) == ({}, {}, 0, 0)


def test_a_host_takes_no_claim():
    host, board, _ = connected()
    host.open(board.claim(board.session, host.session, True, 150), 150)
    assert counted(host) == {"address": 1}


def test_a_link_that_outlasts_its_freshness_comes_back_after_a_gap_without_obeying_a_stale_frame():
    host = Link(frame.COMMAND, 0, 258, KEY, DIGEST, 12, b"host", timeout_ms=5000, fresh_ms=500)
    board = Link(frame.STATUS, 258, 0, KEY, DIGEST, 3, b"board", timeout_ms=5000, fresh_ms=500)
    for now in 0, 50, 100:
        exchange(host, board, now)
    assert board.open(host.seal(b"old", 2000), 2000) is None
    assert (counted(board), board.answer_due, board.proved_at) == ({"stale": 1}, True, 50)
    assert host.open(board.seal(bytes(12), 2000), 2000) == bytes(12)
    assert board.open(host.seal(b"new", 2050), 2050) == b"new"


def test_a_board_with_another_configuration_is_refused_with_the_reason():
    rig = VirtualRig(design_of())
    name = rig.design.board_of["signal", "N"]
    rig.boards[name].configuration += b" "
    rig.wait(3000)
    assert "refused: it runs configuration" in rig.values[Key("Boards", name, "Problem")]
    assert not rig.boards[name].firmware.link.up
    assert counted(rig.boards[name].firmware.link).keys() == {"configuration"}


def test_a_delay_that_creeps_up_fails_safe_and_recovery_does_not_re_clear_the_signal():
    play("""
        set: N-N2
        fault: {link: {signal: N}, kind: creeping-delay, rate: 0.01, direction: to-board}
        expect: {signal: N, is: proceed, within: 1s, for: 30s}
        expect: {signal: N, is: stop, within: 20s}
        repair: {link: {signal: N}}
        expect: {board: {signal: N}, is: online, within: 3s}
        expect: {signal: N, is: stop, for: 10s}
    """)


def test_a_link_survives_the_gap_and_the_round_trip_that_the_docs_state():
    play("""
        set: N-N2
        expect: {signal: N, is: proceed, within: 1s}
        fault: {link: {signal: N}, kind: partition, for: 350ms}
        expect: {signal: N, is: proceed, for: 2s}
        fault: {link: {signal: N}, kind: delay, time: 120ms}
        expect: {signal: N, is: proceed, for: 10s}
    """)


def test_a_brief_occupation_is_not_hidden_by_lost_frames():
    play("""
        set: N-N2
        expect: {signal: N, is: proceed, within: 1s}
        fault: {link: {section: T2}, kind: partition, direction: from-board, for: 300ms}
        wait: 10ms
        fault: {section: T2, kind: stuck, for: 20ms}
        expect: {signal: N, is: stop, within: 500ms}
        expect: {board: {section: T2}, is: online}
    """)


def test_no_datagram_crashes_either_side_or_changes_an_output():
    rig = play("set: N-N2", rig=started())
    board = rig.boards[rig.design.board_of["signal", "N"]]
    genuine = board.firmware.link.seal(b"", 0)[:6]

    @settings(max_examples=300, derandomize=True, deadline=None)
    @given(
        st.sampled_from([b"", b"\1", genuine, b"\1\1\0\0" + genuine[2:4]]),
        st.binary(max_size=600),
        st.booleans(),
    )
    def check(start, rest, with_crc):
        datagram = start + rest
        datagram += crc.crc32c(datagram) + bytes(16) if with_crc else b""
        before = sum(board.firmware.link.rejected.values())
        assert board.exchange([datagram]) == []
        assert sum(board.firmware.link.rejected.values()) == before + 1
        rig.controller.receive(datagram, rig.now)

    check()
    counts = [sum(ends["host"].values()) for ends in rig.counters().values()]
    assert sum(counts) >= 200
    play("expect: {signal: N, is: yellow, for: 1s}", rig=rig)
