from math import inf, nan

import pytest

from routelock.line.cab import KMH, Category
from routelock.line.onboard import Braking, Limit
from support.onboard import braking, obedient, reckless, standing, whistling


def test_a_curve_leaves_room_for_the_delay_and_the_braking():
    curves = Braking(service=0.5, emergency=1, delay=1, margin=5)
    assert curves.intervention(Limit(20 + 200, 0)) == pytest.approx(20)
    assert curves.permitted(Limit(5 + 40 + 300, 10)) == pytest.approx(20)
    assert curves.permitted(Limit(-1, 10)) == curves.permitted(Limit(nan, 10)) == 10
    assert curves.permitted(Limit(inf, 0)) == inf


@pytest.mark.parametrize(
    "wrong", [{"service": 0}, {"service": 2}, {"delay": -1}, {"margin": nan}, {"emergency": inf}]
)
def test_impossible_braking_is_refused(wrong):
    with pytest.raises(ValueError, match="braking needs"):
        Braking(**wrong)


def test_the_permitted_speed_is_the_lowest_of_the_map_the_authority_and_the_code(ride):
    train = ride(code=6)
    train.signal = 0

    def permitted():
        return train.run(2)[-1].permitted / KMH

    assert permitted() == pytest.approx(120)
    train.limits = [(0, 100)]
    assert permitted() == pytest.approx(100)
    train.radio_limits = [(0, 80), (0, 90)]
    assert permitted() == pytest.approx(80)
    train.end = 5 + 2 * 16 + 16**2 / 1.6
    assert permitted() == pytest.approx(16 / KMH)
    train.code = 2
    assert permitted() == pytest.approx(25)


def test_a_code_allows_each_category_its_own_speed(ride):
    for category, kmh in zip(Category, (90, 160, 250), strict=True):
        train = ride(code=14, category=category)
        train.signal = 0
        assert train.step().permitted == pytest.approx(kmh * KMH)


def test_the_actual_speed_is_the_higher_of_two_sensors(ride):
    train = ride()
    for speeds, alarms in ((20, 19.5), set()), ((3, -20), {"speeds-differ"}), ((nan, 20), {"speed1"}):
        train.inputs["speeds"] = speeds
        out = train.step()
        assert (out.speed, out.alarms, out.brake) == (pytest.approx(20), alarms, False)
    train.inputs["speeds"] = nan, inf
    assert train.step().causes == {"speed-unknown"}


@pytest.mark.parametrize(
    ("between", "left", "trusted"),
    [
        ((10, 20), (10, nan), False),
        ((10, 20), (nan, 20), True),
        ((0, 0), (0, nan), False),
        ((20, 20), (20, nan), True),
    ],
)
def test_a_sensor_that_read_low_is_not_believed_alone_until_both_have_agreed(ride, between, left, trusted):
    train = ride()
    for speeds in (10, 20), between, left:
        train.inputs["speeds"] = speeds
        out = train.step()
    assert out.causes == (set() if trusted else {"speed-unknown"})
    assert ("speeds-differ" in out.alarms) is not trusted


def test_overspeed_whistles_and_brakes_after_6_s_whatever_the_handle_does(ride):
    train = ride()
    train.limits, train.speed = [(0, 80)], 85 * KMH
    assert train.step().whistle
    train.press()
    assert train.until(braking) == pytest.approx(6 - 0.4)
    assert train.out.causes == {"overspeed"}


def test_slowing_down_in_time_ends_the_whistle(ride):
    train = ride()
    train.limits, train.speed = [(0, 80)], 85 * KMH
    train.run(5.8)
    train.speed = 80 * KMH
    assert not any(out.whistle or out.brake for out in train.run(10))


def test_the_brake_is_released_only_at_a_stand_and_by_the_handle(ride):
    train = ride()
    train.limits, train.speed = [(0, 40)], 50 * KMH
    train.until(braking)
    train.run(5)
    assert train.press().brake
    train.until(standing)
    assert train.run(5)[-1].brake
    assert not train.press().brake


@pytest.mark.parametrize("stop", ["end", "signal"])
def test_a_driver_who_obeys_draws_up_to_the_stop_with_no_whistle(ride, stop):
    train = ride(code=1)
    setattr(train, stop, 1000)
    train.driver = obedient
    assert not any(out.whistle or out.brake for out in train.run(90))
    assert 994 < train.place < 996


@pytest.mark.parametrize("stop", ["end", "signal"])
@pytest.mark.parametrize("distance", [1, 8, 60, 1500])
def test_a_driver_at_full_power_never_passes_the_stop(ride, stop, distance):
    train = ride(code=1)
    setattr(train, stop, distance)
    train.driver = reckless
    for _ in range(6):  # The driver releases the brake and tries again.
        train.until(braking)
        train.until(standing)
        train.press()
    assert train.place < distance
    assert train.out.brake


@pytest.mark.parametrize("source", ["limits", "radio_limits"])
def test_a_lower_limit_ahead_is_met_by_either_driver(ride, source):
    for driver in obedient, reckless:
        train = ride()
        getattr(train, source).extend([(500, 100), (700, 40), (3000, 10)])
        train.driver = driver
        train.until(lambda out, train=train: train.place >= 700 or (out.brake and not out.speed))
        assert train.speed <= 41 * KMH
        assert train.out.brake == (driver is reckless)


def test_with_no_authority_a_train_may_not_move_unless_it_has_no_radio(ride):
    train = ride(end=None)
    assert (train.out.permitted, train.out.brake) == (0, False)
    train.speed = 0.1
    assert train.step().causes == {"braking-curve"}
    assert ride(end=None, radio=False).out.permitted > 0


def test_60_s_without_a_valid_message_brakes_to_a_stop(ride):
    train = ride()
    train.speed, train.outage_began = 20, train.now
    assert train.until(braking) == 60
    assert "radio-lost" in train.out.causes & train.out.alarms
    train.until(standing)
    assert train.press().brake
    train.outage_began = None
    assert not train.press().brake


def test_a_shorter_outage_does_not_brake(ride):
    train = ride()
    train.speed, train.outage_began = 20, train.now
    outputs = train.run(59)
    train.outage_began = None
    assert not any(out.brake or out.alarms for out in outputs + train.run(5))


@pytest.mark.parametrize(("kmh", "brakes"), [(20, False), (20.5, True)])
def test_code_lost_after_red_and_yellow_shows_red_and_brakes_above_20(ride, kmh, brakes):
    train = ride(code=1)
    train.speed, train.code = kmh * KMH, None
    assert train.until(lambda out: out.light != "red-yellow") <= 3
    assert (train.out.light, train.out.brake, train.out.alarms) == ("red", brakes, {"code-lost"})
    assert train.out.permitted == (0 if brakes else 20 * KMH)


def test_code_lost_after_any_other_shows_white_and_checks_vigilance_every_60_to_90_s(ride):
    train = ride(code=6, radio=False)
    train.speed, train.code = 20, None
    train.until(lambda out: out.light == "white")
    intervals = []
    for _ in range(6):
        intervals.append(train.until(whistling) + 0.2 * bool(intervals))
        train.run(5.4)
        out = train.press()
        assert (out.whistle, out.brake) == (False, False)
    assert 60 <= min(intervals) < max(intervals) <= 90
    train.until(whistling)
    assert train.until(braking) == 6
    assert train.out.causes == {"vigilance"}


def test_a_handle_that_is_tied_down_answers_no_check(ride):
    train = ride(code=None, radio=False)
    train.speed, train.inputs["handle"] = 20, True
    assert 60 < train.until(braking) <= 96


def test_no_check_is_made_under_a_code_or_at_a_stand(ride):
    coded, waiting = ride(radio=False), ride(code=None, radio=False)
    coded.speed = 20
    assert not any(out.whistle for out in coded.run(95) + waiting.run(95))


def test_a_white_light_allows_no_more_than_the_code_that_was_lost(ride):
    train = ride(code=2)
    train.signal, train.code = 0, None
    train.until(lambda out: out.light == "white")
    assert train.out.permitted == pytest.approx(25 * KMH)


def test_on_sight_a_signal_at_stop_may_be_passed_at_20_but_not_the_end_of_the_authority(ride):
    train = ride(code=1, end=200)
    train.signal, train.driver, train.inputs["on_sight"] = 50, obedient, True
    assert max(out.speed for out in train.run(60)) == pytest.approx(20 * KMH)
    assert 190 < train.place < 200


def test_an_authority_that_supersedes_the_code_leads_past_a_signal_at_stop(ride):
    train = ride(code=1)
    train.supersedes_code, train.signal, train.speed = True, 50, 30
    outputs = train.run(4)
    train.code = None
    assert not any(out.brake or out.whistle for out in outputs + train.run(5))
    train.supersedes_code = False
    assert train.step().causes == {"red-light"}
