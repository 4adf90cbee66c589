"""A second path in the station file, the flashed files and the bench file."""

import json

import pytest

from routelock.boards import configuration, plan_boards
from routelock.boards.image import board_files
from routelock.reading import InputError
from routelock.station import parse_station
from routelock_hil.rigs import Design
from routelock_hil.rigs.bench.load import load_bench
from support import EXAMPLES
from support.board import KEY, WIFI

LAYOUT = (EXAMPLES / "one-pico.yaml").read_text(encoding="utf-8").partition("\nhardware:")[0]
ESP32 = "profile: wt32-eth01, unwired: [lamp-proving, local-control], second_path: wifi"


def station(hardware, boards="{}"):
    return parse_station(f"{LAYOUT}\nhardware: {{{hardware}}}\nboards: {boards}")


def test_a_second_path_moves_no_wire_and_changes_no_configuration():
    plain, doubled = station(""), station("second_path: serial")
    for before, after in zip(plan_boards(plain), plan_boards(doubled), strict=True):
        assert (after.links, after.wires) == (("wiznet", "serial"), before.wires)
        assert configuration(doubled, after) == configuration(plain, before)


def test_a_board_may_do_without_the_benchs_second_path():
    own, other, *_ = plan_boards(station(ESP32, "{own: {second_path: none}}"))
    assert (own.links, own.second_address, other.links) == (("lan",), None, ("lan", "wifi"))


def test_a_second_address_matches_the_first_unless_it_is_given():
    boards = plan_boards(station(ESP32, "{a: {address: 10.77.3.4}, b: {second_address: 10.78.0.99}, c: {}}"))
    assert [str(board.second_address) for board in boards[:3]] == ["10.78.3.4", "10.78.0.99", "10.78.0.13"]


def test_flashing_writes_the_second_interface_and_needs_its_wifi():
    doubled = station(ESP32)
    board = plan_boards(doubled)[0]
    settings = json.loads(board_files(doubled, board, KEY, WIFI)["settings.jsonl"].splitlines()[0])
    second = settings["second"]
    assert (settings["link"], settings["udp_port"], "ssid" in settings) == ("lan", 18290, False)
    assert (second["ifconfig"][0], second["udp_port"], second["ssid"]) == ("10.78.0.11", 18291, WIFI.ssid)
    with pytest.raises(InputError, match="is on Wi-Fi"):
        board_files(doubled, board, KEY)


@pytest.mark.parametrize(
    ("hardware", "boards", "cause"),
    [
        ("second_path: radio", "{}", "cannot be 'radio'"),
        ("second_path: wifi", "{}", "does not have both Ethernet and Wi-Fi"),
        ("second_path: serial, profile: pico-serial", "{}", "has only its serial line"),
        (ESP32.replace("wt32-eth01", "olimex-esp32-poe, active: {outputs: low}"), "{}", "Ethernet clock"),
        (f"{ESP32}, second_network: 10.77.4.0/24", "{}", "two interfaces in one network"),
        (f"{ESP32}, second_network: 10.78.0.0/29", "{}", "is too small"),
        (f"{ESP32}, second_network: wifi", "{}", "second network of 'hardware' cannot be"),
        (f"{ESP32}, gateway: 10.77.0.2", "{}", "two interfaces and a gateway"),
        (ESP32, "{a: {second_address: 10.77.0.99}}", "or set 'second_network'"),
        (ESP32, "{a: {second_address: 10.78.0.12}}", "belongs to board a"),
        ("", "{a: {second_address: 10.78.0.99}}", "no second network interface"),
    ],
)
def test_a_second_path_that_cannot_work_is_refused_once_with_its_line(hardware, boards, cause):
    with pytest.raises(InputError, match=cause) as error:
        plan_boards(station(hardware, boards))
    (problem,) = error.value.problems
    assert problem.place.line > LAYOUT.count("\n")


def test_a_bench_file_says_where_each_path_is(tmp_path):
    design = Design(station(ESP32, "{a: {second_path: serial}, b: {}}"))
    bench = tmp_path / "bench.yaml"
    bench.write_text("format: 1")
    with pytest.raises(InputError, match="which serial port board a is on"):
        load_bench(bench, design)
    bench.write_text("format: 1\nboards: {a: {serial: /dev/ttyUSB7}, b: {second_address: 10.9.0.2}}")
    spec = load_bench(bench, design)
    assert (spec.addresses["a"], spec.second_addresses["a"]) == (("10.77.0.11", 18290), "/dev/ttyUSB7")
    assert (spec.addresses["b"], spec.second_addresses["b"]) == (("10.77.0.12", 18290), ("10.9.0.2", 18291))
