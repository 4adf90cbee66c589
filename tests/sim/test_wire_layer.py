"""The Scapy layer against docs/protocol.md, and the frames that it crafts."""

import re
import subprocess
import sys
from random import Random

import pytest

from routelock_hil.wire import hostile
from routelock_hil.wire.layer import Claim, Command, Frame, PointState, SignalState, Status, Throw
from routelock_hil.wire.seals import crc_is_right, mac_is_right
from routelock_hil.wire.spec import AT_REST, CLEAR, OBEYING, PROVED, READY, REMOTE, Kind, Lamp, Shape, Target
from support import ROOT
from support.golden import GOLDEN_CLAIM

PAGE = (ROOT / "docs/protocol.md").read_text(encoding="utf-8")
GOLDEN = [bytes.fromhex(block) for block in re.findall(r"```frame\n(.*?)```", PAGE, re.DOTALL)]
KEY = bytes(range(32))
SHAPE = Shape(signals=1, points=1, sections=2)
HOST, BOARD = bytes.fromhex("36b299fdfdc2c24f"), bytes.fromhex("e8a73b66aa7088ff")
TWO_YELLOWS = Lamp.YELLOW | Lamp.LOWER_YELLOW


def described():
    """The golden frames, from the page's words."""
    shared = {"configuration": bytes.fromhex("0123456789abcdef")}
    down = {**shared, "kind": Kind.COMMAND, "destination": 258, "session": HOST}
    up = {**shared, "kind": Kind.STATUS, "source": 258, "session": BOARD, "echoed_session": HOST}
    stop = Command(patterns=[0], throws=[Throw()])
    at_rest = Status(
        diagnostic="version",
        signals=[SignalState(shown=PROVED, sound_lamps=0x1F)],
        points=[PointState(state=Target.PLUS | AT_REST | REMOTE)],
        sections=[CLEAR, CLEAR],
    )
    proceed = Command(patterns=[TWO_YELLOWS], throws=[Throw(number=1, target=Target.MINUS)])
    moving = Status(
        flags=READY,
        diagnostic="crc",
        value=7,
        signals=[SignalState(shown=TWO_YELLOWS | PROVED | OBEYING, sound_lamps=0x1F)],
        points=[PointState(number=1, state=REMOTE)],
        sections=[CLEAR, 0],
    )
    return [
        Frame(**down, body=bytes(stop)),
        Frame(**up, echoed_sequence=1, body=bytes(at_rest)),
        Frame(**down, sequence=2, echoed_session=BOARD, echoed_sequence=1, body=bytes(proceed)),
        Frame(**up, sequence=2, echoed_sequence=2, body=bytes(moving)),
    ]


def test_the_layer_builds_the_golden_frames():
    assert [frame.sealed(KEY) for frame in described()] == GOLDEN


def test_the_layer_reads_the_golden_frames():
    frames = [Frame(datagram) for datagram in GOLDEN]
    assert [(it.source, it.destination, it.sequence) for it in frames[1:3]] == [(258, 0, 1), (0, 258, 2)]
    command, status = frames[2].content(SHAPE), frames[3].content(SHAPE)
    assert (command.patterns, command.throws[0].target) == ([TWO_YELLOWS], Target.MINUS)
    assert (status.value, status.points[0].state, status.sections) == (7, REMOTE, [CLEAR, 0])
    assert "crc" in status.copy().show(dump=True)
    assert [frame.sealed(KEY) for frame in frames] == GOLDEN


def test_the_layer_builds_and_reads_the_golden_claim():
    claim = Frame(
        kind=Kind.CLAIM,
        destination=258,
        configuration=bytes.fromhex("0123456789abcdef"),
        session=bytes.fromhex("b0825bc6b891eb38"),
        echoed_session=BOARD,
        body=bytes(Claim(forebear=HOST)),
    )
    assert claim.sealed(KEY) == GOLDEN_CLAIM
    assert Frame(GOLDEN_CLAIM).content(SHAPE).forebear == HOST


def test_the_layer_loads_neither_the_ends_codec_nor_scapys_networking():
    program = "import sys, routelock_hil.wire.hostile; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "scapy.packet" in loaded
    assert not [name for name in loaded if name.startswith(("micropython_oc", "scapy.arch", "scapy.route"))]


@pytest.mark.parametrize("genuine", GOLDEN, ids=range(len(GOLDEN)))
def test_only_its_mac_gives_a_forgery_away(genuine):
    random, original = Random(1), Frame(genuine)
    for _ in range(20):
        forged = hostile.forge(genuine, random)
        assert (len(forged), crc_is_right(forged), mac_is_right(forged, KEY)) == (len(genuine), True, False)
        frame = Frame(forged)
        assert (frame.session, frame.sequence) == (original.session, original.sequence + 1)
        if frame.kind == Kind.COMMAND:
            assert all(frame.content(SHAPE).patterns)
        else:
            assert (frame.content(SHAPE).flags, frame.content(SHAPE).sections) == (READY, [CLEAR, CLEAR])


def test_a_flood_mixes_junk_with_frames_that_cost_a_mac():
    junk = list(hostile.flood(GOLDEN[2], 300, Random(1)))
    assert len(junk) == 300
    assert junk == list(hostile.flood(GOLDEN[2], 300, Random(1)))
    assert {(crc_is_right(it), mac_is_right(it, KEY)) for it in junk} == {(0, 0), (1, 0), (1, 1)}


@pytest.mark.parametrize("scrap", [b"", b"\x01", bytes(57), bytes(58), bytes(600)], ids=len)
def test_hostile_frames_can_be_made_from_any_scrap(scrap):
    assert not mac_is_right(hostile.forge(scrap, Random(1)), KEY)
    assert len(list(hostile.flood(scrap, 50, Random(1)))) == 50
