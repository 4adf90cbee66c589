from functools import cache

import pytest

from routelock import InputError, load_station, route_table
from routelock.central.status import UNKNOWN, Key
from routelock.line.cab import KMH, CabCodes, Category, turnout_speed
from routelock.line.cab.codes import CODES
from routelock.line.cab.walsh import WALSH, allocate
from routelock.station import parse_station
from routelock_hil.rigs import Design
from support import EXAMPLES
from support.play import play, started

BLOCKS = [f"L{number}" for number in range(1, 9)]
"""Block signals S1 to S7 stand at the ends of L1 to L7, and the entry signal N at the end of L8."""


def layout(turnout):
    chain = ["line", *BLOCKS, "NP", "P"]
    tracks = [
        f"{name}: {{ends: [{rear}, {ahead}], length: 1000}}"
        for rear, name, ahead in zip(chain, chain[1:], chain[2:], strict=False)
    ]
    for road in "12":
        tracks += [
            f"T{road}: {{ends: [P, U{road}], length: 800}}",
            f"U{road}: {{ends: [T{road}, V{road}], length: 800}}",
        ]
        tracks += [f"V{road}: {{ends: [U{road}, buffer], length: 800}}"]
    signals = [f"S{n}: {{kind: block, from: L{n}, to: L{n + 1}}}" for n in range(1, 8)]
    signals += ["N: {kind: entry, from: L8, to: NP}"]
    signals += [f"X{road}: {{kind: exit, from: T{road}, to: U{road}}}" for road in "12"]
    signals += [f"Y{road}: {{kind: exit, from: U{road}, to: V{road}}}" for road in "12"]
    point = f"P: {{toe: NP, plus: T1, minus: T2, turnout: {turnout}}}"
    return (
        f"format: 1\ntracks: {{{', '.join(tracks)}}}\npoints: {{{point}}}\nsignals: {{{', '.join(signals)}}}"
    )


@cache
def design(turnout):
    return Design(parse_station(layout(turnout)))


@cache
def settled(*steps, turnout="1/9"):
    return dict(play("\n".join(["set: S1-S2", *steps, "wait: 9s"]), rig=started(design(turnout))).values)


def along(values, turnout="1/9", **options):
    cab = CabCodes(design(turnout).table, **options)
    return [cab.code(values, block, rear) for rear, block in zip(["line", *BLOCKS], BLOCKS, strict=False)]


def test_the_codes_mean_what_the_table_says():
    table = {
        code: (meaning.light, *(round(meaning.speed(category) / KMH) for category in Category))
        for code, meaning in CODES.items()
    }
    assert table == {
        1: ("red-yellow", 0, 0, 0),
        2: ("yellow", 25, 25, 25),
        3: ("yellow", 50, 50, 50),
        4: ("yellow", 50, 80, 80),
        5: ("yellow", 80, 80, 80),
        6: ("yellow", 80, 120, 120),
        7: ("yellow", 90, 120, 120),
        8: ("yellow", 90, 140, 140),
        9: ("green", 90, 140, 140),
    } | {
        code: ("green", 90, 160, kmh)
        for code, kmh in zip(range(10, 15), (160, 180, 200, 220, 250), strict=True)
    }
    assert [round(turnout_speed(n, Category.PASSENGER) / KMH) for n in (9, 11, 18, 22)] == [25, 50, 80, 120]


def test_towards_a_signal_at_stop_the_codes_run_down():
    assert along(settled()) == [9, 9, 9, 9, 9, 9, 6, 1]
    assert along(settled(), aspects=4) == [9, 9, 9, 9, 9, 6, 4, 1]


def test_a_fast_line_has_a_higher_green_for_each_further_free_block():
    assert along(settled(), line_speed=250 * KMH) == [14, 13, 12, 11, 10, 9, 6, 1]
    assert along(settled(), line_speed=160 * KMH) == [10, 10, 10, 10, 10, 9, 6, 1]


@pytest.mark.parametrize(
    ("turnout", "codes"), [("1/9", [6, 2]), ("1/11", [6, 3]), ("1/18", [7, 5]), ("1/22", [7, 7])]
)
def test_towards_a_diverging_route_the_codes_tell_the_turnout(turnout, codes):
    values = settled("set: N-X2", "set: X2-Y2", "set: Y2-V2", turnout=turnout)
    assert along(values, turnout)[-3:] == along(values, turnout, aspects=4)[-3:] == [9, *codes]


def test_a_fast_turnout_allows_no_more_than_the_stop_beyond_it():
    values = settled("set: N-X2", turnout="1/22")
    assert along(values, "1/22")[-2:] == [7, 6]
    assert along(values, "1/22", aspects=4)[-2:] == [6, 4]


def test_the_straight_road_is_not_slowed_by_its_turnout():
    assert along(settled("set: N-X1"))[-2:] == [9, 6]


def test_the_code_promises_no_more_than_the_lamps():
    assert along(settled("fault: {signal: S3, kind: lamp-failed, lamp: green}"))[:4] == [9, 9, 6, 9]
    assert along(settled() | {Key("Signals", "S4", "Aspect"): "dark"})[:5] == [9, 9, 6, 1, 9]
    assert along(settled() | {Key("Signals", "N", "Aspect"): "calling-on"})[-1] == 1


def test_the_codes_fall_behind_a_train():
    assert along(settled("occupy: L5")) == [9, 9, 6, 1, 9, 9, 6, 1]


def test_lamps_that_outlast_their_route_count_as_stop():
    assert along(settled("set: N-X1") | {Key("Routes", "N-X1", "State"): "cancelling"})[-2:] == [6, 1]


def test_what_is_unknown_gives_no_code():
    unknown = {key: UNKNOWN[key.group].get(key.field, False) for key in settled() if key.group in UNKNOWN}
    assert along({}) == along(unknown) == [None] * 8
    for key in Key("Signals", "S4", "Aspect"), Key("Routes", "S4-S5", "State"):
        assert along(settled() | {key: "unknown"})[:5] == [9, 9, 6, None, 9]


def test_the_code_comes_only_over_locked_points_and_clear_track():
    cab, values = CabCodes(design("1/9").table), settled("set: N-X1", "set: X1-Y1")
    assert cab.code(values, "NP", "L8") == cab.code(values, "P", "NP") == 6
    assert cab.code(settled(), "NP", "L8") is None
    assert cab.code(values | {Key("Points", "P", "Plus"): False}, "NP", "L8") is None
    assert cab.code(values | {Key("Sections", "T1", "Occupied"): True}, "NP", "L8") is None
    assert cab.code(values, "P", "T2") is None


def test_a_buffer_is_a_stop_and_the_edge_of_the_layout_has_no_code():
    cab = CabCodes(design("1/9").table)
    assert cab.code(settled(), "V1", "U1") == 1
    assert cab.code(settled(), "L3", "L4") is cab.code(settled(), "line", "L1") is None


def test_a_turnout_that_has_no_code_is_refused():
    with pytest.raises(InputError, match="'turnout' of point P cannot be '1/6'"):
        parse_station(layout("1/6"))


@pytest.mark.parametrize("name", ["two-track", "junction", "automatic-block", "line-410"])
def test_sections_that_meet_or_share_a_point_have_different_walsh_codes(name):
    station = load_station(EXAMPLES / f"{name}.yaml")
    walsh = CabCodes(route_table(station)).walsh if name == "junction" else allocate(station)
    assert set(walsh.values()) <= set(WALSH)
    for element in station.elements.values():
        around = {
            station.section_of(each)
            for each in (element.name, *element.neighbours)
            if each in station.elements
        }
        assert len({walsh[section] for section in around}) == len(around), element
