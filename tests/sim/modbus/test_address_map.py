"""`export modbus`, pinned addresses and the server's flags."""

import os
import resource
import socket

import pytest

from routelock import load_station
from routelock.cli import main
from routelock.gateways.modbus.address_map import map_csv
from routelock.reading import InputError
from routelock.station import parse_station
from support import REFERENCE, routelock
from support.modbus import addresses, rows
from support.play import design_of, started

PINNED = "modbus: {addresses: map.csv}\n"


def pinned(folder, pins, station=None):
    (folder / "map.csv").write_bytes(pins if isinstance(pins, bytes) else pins.encode())
    (folder / "s.yaml").write_text((station or REFERENCE.read_text()) + PINNED)
    return folder / "s.yaml"


@pytest.mark.parametrize("name", ["reference", "yard", "user-logic", "neighbour", "automatic-block"])
def test_each_boolean_is_one_discrete_input_and_each_other_value_one_register(name):
    text = map_csv(design_of(name).station)
    where = addresses(text)
    assert text.startswith("table,address,name,")
    assert len(rows(text)) == len(where) == len(set(where.values()))
    assert {
        name: table for name, (table, _) in where.items() if table != "coil" and name[:7] != "Modbus/"
    } == {
        str(key): "discrete_input" if isinstance(value, bool) else "input_register"
        for key, value in started(design_of(name)).values.items()
    }
    for table in "discrete_input", "input_register", "coil":
        taken = [address for each, address in where.values() if each == table]
        assert taken == list(range(len(taken)))


def test_no_emergency_command_and_none_that_lifts_a_protection_is_offered():
    where = addresses(map_csv(design_of("yard").station))
    offered = {name.rpartition("/")[2] for name, (table, _) in where.items() if table == "coil"}
    assert offered == {"Set", "Cancel", "ThrowPlus", "ThrowMinus", "Block"}


def test_the_map_marks_polled_inputs_as_unprotected():
    marked = [
        row["name"] for row in rows(map_csv(design_of("neighbour").station)) if "unprot" in row["meaning"]
    ]
    assert {name.split("/")[1] for name in marked} == {"line_clear", "power_good"}


def test_names_stay_text_in_a_spreadsheet_and_come_back_as_pins(tmp_path):
    station = REFERENCE.read_text() + """spare_inputs: ['=1+1', '@a,"b"', Ч1/On]\n"""
    text = map_csv(parse_station(station))
    assert not [cell for row in rows(text) for cell in row.values() if cell.startswith(tuple("=+-@"))]
    assert {"Inputs/=1+1/On", 'Inputs/@a,"b"/On', "Inputs/Ч1/On/On"} <= set(addresses(text))
    assert map_csv(load_station(pinned(tmp_path, text, station))) == text


def test_pinned_addresses_survive_edits_and_are_never_given_to_anything_else(tmp_path, capsys):
    before = map_csv(design_of().station)
    edited = (
        REFERENCE.read_text().replace("T1", "Main").replace("signals:\n", "spare_inputs: [key]\nsignals:\n")
    )
    assert (
        addresses(map_csv(parse_station(edited)))["Boards/B1/Online"] != addresses(before)["Boards/B1/Online"]
    )
    station = str(pinned(tmp_path, before, edited))
    assert main(["check", station]) == 0
    warnings = capsys.readouterr().err
    assert "no Modbus address is pinned for Modbus/Valid/Sections/Main and 7 more" in warnings
    assert "the station has no Modbus/Valid/Sections/T1 and 3 more" in warnings

    assert main(["export", "modbus", station, "-o", str(tmp_path / "map.csv")]) == 0
    after = (tmp_path / "map.csv").read_text()
    assert addresses(before).items() < addresses(after).items()
    assert len(set(addresses(after).values())) == len(rows(after))
    (old,) = (row for row in rows(after) if row["name"] == "Sections/T1/Occupied")
    assert (old["when_unknown"], old["meaning"][:7]) == ("1", "retired")
    assert main(["check", station]) == 0
    assert "is pinned for" not in capsys.readouterr().err


@pytest.mark.parametrize(
    "pins",
    [
        '\ufeffsep=;\r\nName;Table;Address;Remark\r\n;;;\r\n"Sections/T1/Occupied"; Discrete Input ;0100;a, b\r\n',
        "table\taddress\tname\ndiscrete_input\t100\tSections/T1/Occupied".encode("utf-16"),
    ],
)
def test_pins_are_read_as_a_spreadsheet_saves_them(tmp_path, pins):
    where = addresses(map_csv(load_station(pinned(tmp_path, pins))))
    assert (where["Sections/T1/Occupied"][1], where["Modbus/Valid"][1]) == (100, 101)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("coil,0,Routes/N-N2/Set", "map.csv:3: coil 0 is also pinned to Routes/N-N1/Set, on line 2"),
        ("coil,1,Routes/N-N1/Set", "map.csv:3: Routes/N-N1/Set is pinned twice"),
        ("coil,1,Routes/N-N1/Release", "map.csv:3: 'Routes/N-N1/Release' names no value or command"),
        ("coil,1,Sections/T1/Occupied", "map.csv:3: Sections/T1/Occupied cannot be in the table 'coil'"),
        ("coil,65536,Routes/N-N2/Set", "map.csv:3: the address of Routes/N-N2/Set cannot be '65536'"),
        ("coil,1.000,Routes/N-N2/Set", "cannot be '1.000'"),
        ("coil,65535,Routes/N-N2/Set", "there is no coil left for"),
        ('coil,1,"Routes', "this is not valid CSV"),
        ("coil,1,Routes/N-N2/Set,2", "format '2' is not the 1 that this release reads"),
    ],
)
def test_a_mistake_in_the_pins_is_named(tmp_path, row, cause):
    station = load_station(pinned(tmp_path, f"table,address,name,format\ncoil,0,Routes/N-N1/Set\n{row}\n"))
    with pytest.raises(InputError) as raised:
        map_csv(station)
    assert cause in str(raised.value)


def test_an_export_that_fails_leaves_the_pins_as_they_were(tmp_path):
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    pins = map_csv(design_of().station)
    done = routelock(
        "export",
        "modbus",
        pinned(tmp_path, pins),
        "-o",
        tmp_path / "map.csv",
        preexec_fn=little_room,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert (done.returncode, "cannot write the file" in done.stderr) == (2, True)
    assert (tmp_path / "map.csv").read_text() == pins


def test_lost_pins_are_an_error_and_never_a_fresh_start(tmp_path, capsys):
    station = str(pinned(tmp_path, ""))
    assert main(["export", "modbus", station]) == 2
    assert "there is no heading" in capsys.readouterr().err
    pinned(tmp_path, "table,address,name\n")
    assert main(["check", station]) == 2
    assert "it pins no address" in capsys.readouterr().err
    (tmp_path / "map.csv").unlink()
    assert main(["run", station, "--modbus", "0"]) == 2
    assert "which cannot be read" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--modbus here", "is not HOST:PORT"),
        ("--modbus 0 --modbus-unit 0", "Write a number from 1 to 247"),
        ("--modbus-unit 2", "Modbus is not being served"),
        ("--modbus 0 --modbus-operator 0.0.0.0", "is not one peer's IP address"),
        ("--modbus 0 --modbus-operator 127.0.0.0/8", "is not one peer's IP address"),
        ("--modbus 0 --modbus-operator rtu", "Add --modbus-rtu"),
        ("--modbus-rtu tty,9601", "its speed must be one of"),
    ],
)
def test_a_mistake_in_the_flags_is_named(capsys, flags, cause):
    assert main(["run", str(REFERENCE), *flags.split(), "--for", "0s"]) == 2
    assert cause in capsys.readouterr().err


def test_a_port_in_use_is_one_clear_line(capfd):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        place = f"127.0.0.1:{taken.getsockname()[1]}"
        assert main(["run", str(REFERENCE), "--modbus", place, "--no-journal", "--for", "0s"]) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert f"--modbus: cannot listen on {place}: the port is in use" in line


def test_a_released_map_keeps_its_addresses():
    where = addresses(map_csv(design_of().station))
    released = {
        "RestartLocked": ("discrete_input", 1),
        "Signals/N/Proceed": ("discrete_input", 3),
        "Boards/B4/Online": ("discrete_input", 83),
        "Signals/N/Aspect": ("input_register", 3),
    }
    assert {name: where[name] for name in released} == released
