"""The two ends of a train's safety link, with no radio between them."""

from itertools import pairwise

import pytest

from micropython_oc import frame
from routelock.line.block import MovementAuthority, Report, TrainEnd, Whereabouts
from routelock.line.block.messages import (
    MAX_RESTRICTIONS,
    REPORT_SIZE,
    Restriction,
    TrackMap,
    decode_authority,
    encode_authority,
)
from routelock.line.block.session import CentreEnd
from support.play import design_of

KEY = bytes(range(32))
REPORT = Report(Whereabouts("L2", "L1", 120.5), 720.5, 400, 12.5, seen=30, holds=900)
AUTHORITY = MovementAuthority(2590)


def track_map(name="radio-line"):
    return TrackMap(design_of(name).station)


def joined(train_map=None, key=KEY):
    centre, train = CentreEnd(track_map(), KEY, b"centre"), TrainEnd(train_map or track_map(), key, b"train")
    centre.receive(train.send(REPORT, 0), 0)
    if answer := centre.ask(0):
        train.receive(answer, 0, 0)
    centre.receive(train.send(REPORT, 0), 0)
    return centre, train


def times_sent(centre, train, until, answered):
    times = []
    for now in range(0, until, 200):
        if offered := centre.offer(AUTHORITY, now):
            times.append(now)
            if answered:
                train.receive(offered[1], now, 0)
                centre.receive(train.send(REPORT, now), now)
    return [later - earlier for earlier, later in pairwise(times)]


def test_an_authority_is_128_bytes_and_is_sent_every_5_s():
    centre, train = joined()
    assert times_sent(centre, train, 21_000, answered=True) == [5000] * 4
    assert len(centre.offer(AUTHORITY, 30_000)[1]) == frame.MIN_SIZE + 128


def test_one_that_is_not_acknowledged_is_tried_three_times_more():
    assert times_sent(*joined(), 16_000, answered=False) == [1800, 1800, 1800, 5000, 5000]


def test_a_shorter_one_waits_for_nothing():
    centre, _ = joined()
    assert centre.offer(AUTHORITY, 0)
    assert not centre.offer(MovementAuthority(4590), 200)
    assert centre.offer(MovementAuthority(590), 200)


def test_a_train_that_hears_nothing_reports_every_6_s():
    _, train = joined()
    assert (train.due(5800), train.due(6000)) == (False, True)


@pytest.mark.parametrize(("late_ms", "taken"), [(11_800, True), (12_000, False)])
def test_an_authority_is_taken_only_within_12_s_of_the_report_that_it_answers(late_ms, taken):
    centre, train = joined()
    train.receive(centre.offer(AUTHORITY, 0)[1], late_ms, 0)
    assert (train.held is not None, train.link.rejected["stale"]) == (taken, not taken)


def test_a_replayed_authority_does_not_undo_a_shorter_one():
    centre, train = joined()
    longer, shorter = (centre.offer(each, 0)[1] for each in (AUTHORITY, MovementAuthority(590)))
    for datagram in longer, shorter, longer:
        train.receive(datagram, 100, 0)
    assert train.held.end == 590


def test_a_train_with_another_map_or_key_gets_no_link():
    assert joined()[0].link.up
    assert not joined(key=KEY[::-1])[0].link.up
    other = track_map()
    other.digest = track_map("automatic-block").digest
    assert not joined(other)[0].link.up


@pytest.mark.parametrize(("head", "end"), [(90, 90), (115, 90), (130, 2590)])
def test_a_place_in_doubt_stops_only_a_train_that_has_not_passed_them_all(head, end):
    assert AUTHORITY._replace(doubt=(100, 130)).end_for(head, 10) == end


def test_messages_survive_their_encoding_and_round_to_the_safe_side():
    restrictions = (Restriction(-20.05, 630.05, 50.9),) * MAX_RESTRICTIONS
    sent = MovementAuthority(-10.04, restrictions, (5, 35), True, 7, 255)
    rounded = sent._replace(end=-10.1, restrictions=((-20.1, 630.1, 50),) * MAX_RESTRICTIONS)
    assert decode_authority(encode_authority(sent)) == rounded
    assert track_map().decode_report(track_map().encode_report(REPORT)) == REPORT
    assert frame.MIN_SIZE + REPORT_SIZE == 86  # As in the measurements that the radio model is fitted to.


def test_a_message_that_makes_no_sense_is_ignored():
    assert decode_authority(b"\xff" * 128) is None
    assert track_map().decode_report(b"\xff" * REPORT_SIZE) is None
