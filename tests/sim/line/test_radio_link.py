"""The model of the radio link."""

from random import Random

import pytest

from routelock.analysis.calc.modulation import bit_error_rate
from routelock_hil.radio import RadioLink, Way
from routelock_hil.radio.trial import MEASURED, comparison, run_trial
from support import ROOT


@pytest.fixture
def link():
    return RadioLink(Random(1))


def exchange(link, begins, ends, every=1000):
    """Send 86 bytes each way at intervals. For each way: when a frame left, and how long it took."""
    took = {way: {} for way in Way}
    for now in range(begins, ends + 40_000, 50):
        if now < ends and not now % every:
            for way in Way:
                link.send(way, now.to_bytes(86), now)
        for way, data in link.due(now):
            took[way][int.from_bytes(data)] = now - int.from_bytes(data)
    return took


def test_the_manual_compares_the_model_with_the_measurements_truly():
    assert comparison() in (ROOT / "docs/radio.md").read_text(encoding="utf-8")


def test_the_model_meets_and_misses_the_required_round_trip_where_the_trial_did_but_once():
    differing = [
        each.kbit_s
        for each in MEASURED
        if (run_trial(each.kbit_s, each.packet_bytes, 60_000).round_trip_s <= 1) != (each.round_trip_s <= 1)
    ]
    assert differing == [1.6]


def test_a_quiet_link_delivers_everything_within_half_a_second(link):
    for took in exchange(link, 0, 20_000).values():
        assert list(took.values()) == [450] * 20
    assert link.counts == {"sent": 40, "intact": 40}


def test_an_overloaded_link_delivers_intact_frames_in_order_far_too_late(link):
    link.load(0, 2.8, [Way.TO_TRAIN])
    took = exchange(link, 100_000, 1_100_000, every=2000)
    late = took[Way.TO_TRAIN]
    assert list(late) == sorted(late)
    assert all(27_500 < each < 28_500 for each in late.values())
    assert 1 - len(late) / 500 == pytest.approx(0.29, abs=0.05)
    assert set(took[Way.FROM_TRAIN].values()) == {450}
    assert not link.counts["corrupt"]


def test_a_queue_takes_time_to_empty_after_a_repair(link):
    link.load(0, 2.8)
    link.repair(100_000)
    took = exchange(link, 100_000, 140_000, every=10_000)[Way.TO_TRAIN]
    assert [round(each / 1000) for each in took.values()] == [28, 18, 9, 0]


def test_a_burst_that_is_larger_than_the_queue_loses_its_tail(link):
    for number in range(100):
        link.send(Way.TO_TRAIN, number.to_bytes(128), 0)
    assert [int.from_bytes(data) for _, data in link.due(60_000)] == list(range(54))


def test_an_outage_can_be_one_way_and_ends_by_itself(link):
    link.outage(5000, 18_000, [Way.FROM_TRAIN])
    took = exchange(link, 0, 30_000)
    assert len(took[Way.TO_TRAIN]) == 30
    assert [left // 1000 for left in took[Way.FROM_TRAIN]] == [*range(5), *range(23, 30)]


def test_a_repair_does_not_bring_back_a_frame_that_the_outage_took(link):
    link.outage(0)
    link.send(Way.TO_TRAIN, b"lost", 0)
    link.repair(100)
    link.send(Way.TO_TRAIN, b"kept", 100)
    assert link.due(1000) == [(Way.TO_TRAIN, b"kept")]


def test_a_handover_takes_the_frames_that_are_on_the_air(link):
    link.handovers(100, gap_ms=1000, every_ms=10_000)
    for took in exchange(link, 0, 20_000).values():
        assert sorted(set(range(20)) - {left // 1000 for left in took}) == [0, 1, 10, 11]


@pytest.mark.parametrize("snr_db", [0, 8, 12])
def test_bits_go_wrong_at_the_rate_of_the_modulation(link, snr_db):
    link.noise(snr_db)
    wrong = 0
    for now in range(0, 400_000, 1000):
        link.send(Way.TO_TRAIN, bytes(128), now)
        wrong += int.from_bytes(link.due(now + 999)[0][1]).bit_count()
    assert wrong / (400 * 1024) == pytest.approx(bit_error_rate(snr_db), rel=0.1)


def test_a_delay_that_ends_does_not_reorder_frames(link):
    link.delay(20_000)
    link.send(Way.TO_TRAIN, b"first", 0)
    link.repair(1000)
    link.send(Way.TO_TRAIN, b"second", 1000)
    assert not link.due(20_000)
    assert [data for _, data in link.due(21_000)] == [b"first", b"second"]
