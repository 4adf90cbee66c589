"""The Modbus TCP server, in raw bytes."""

import socket
from contextlib import suppress
from random import Random

import pytest

from routelock import load_station
from routelock.central import Key
from routelock.gateways.modbus import buttons, tcp_server, unit
from routelock.gateways.modbus.entries import Result
from routelock_hil.rigs import Design
from support import REFERENCE
from support.modbus import READS, Master, mbap, pdu, write_coil, write_coils
from support.modbus_unit import served
from support.play import design_of, play
from support.running import wait_for

SET = "Routes/N-N1/Set"
VALID = bytes.fromhex("02 0000 0001"), bytes.fromhex("02 01 01")


class Scada(Master):
    def __init__(self, server, source="127.0.0.1"):
        super().__init__(server.port, source)
        self._server = server

    def __getitem__(self, name):
        return self.read(*self._server.where[name])

    def write(self, name, *values):
        for value in values:
            request = write_coil(self._server.address(name), value)
            assert self.ask(request) == request

    def result(self, name):
        wait_for(lambda: self[f"Modbus/Result/{name}"] != Result.PENDING)
        return self[f"Modbus/Result/{name}"]


@pytest.fixture
def server():
    with served(operators=("127.0.0.1", "127.0.0.3")) as server:
        yield server


@pytest.fixture
def scada(server):
    return Scada(server)


def test_the_first_and_last_address_of_each_table_are_exact(server, scada):
    scada.socket.sendall(bytes.fromhex("1234 0000 0006 01 02 0000 0002"))
    assert scada.socket.recv(10, socket.MSG_WAITALL) == bytes.fromhex("1234 0000 0004 01 02 01 01")
    assert scada.ask(bytes.fromhex("04 0000 0001")) == bytes.fromhex("04 02 1170")  # 70,000 cycles.
    last = {
        table: (address, name) for name, (table, address) in sorted(server.where.items(), key=lambda e: e[1])
    }
    assert last["discrete_input"][1] == "Stopped"
    assert last["input_register"][1] == f"Modbus/Result/{last['coil'][1]}"
    scada.write(last["coil"][1], 1)
    for table, data in ("discrete_input", "01 00"), ("coil", "01 01"), ("input_register", "02 0005"):
        function, (address, _) = READS[table], last[table]
        assert scada.ask(pdu(function, address, 1)) == bytes([function]) + bytes.fromhex(data)
        assert scada.ask(pdu(function, address, 2)) == bytes([function | 0x80, 2])
        assert scada.ask(pdu(function, address + 1, 1)) == bytes([function | 0x80, 2])


def test_every_boolean_reads_as_it_is_published(server, scada):
    play("set: N-N1\nexpect: {signal: N, is: proceed, within: 12s}\noccupy: W\nwait: 1s", rig=server.rig)
    booleans = {str(key): value for key, value in server.rig.values.items() if isinstance(value, bool)}
    assert {name: scada[name] for name in booleans} == booleans
    assert (scada["Signals/N/Proceed"], scada["Routes/N-N1/State"], scada["Signals/CH/Aspect"]) == (1, 4, 2)


@pytest.mark.parametrize("silence", ["live", "flowing"], ids=["controller lost", "gateway stalled"])
def test_stale_data_never_reads_as_a_clear_track(server, scada, silence, monkeypatch):
    names = "Sections/T1/Occupied", "Points/P1/Plus", "Modbus/Valid/Sections/T1", "Modbus/Valid"
    assert [scada[name] for name in names] == [0, 1, 1, 1]
    monkeypatch.setattr(unit, "SILENCE_S", 0.05)
    setattr(server.feed, silence, False)
    wait_for(lambda: not scada["Modbus/Valid"])
    assert [scada[name] for name in names] == [1, 0, 0, 0]
    assert not server.rig.values[Key("Sections", "T1", "Occupied")]


def test_a_silent_board_makes_only_its_own_things_invalid(server, scada):
    homes = {name: design_of().board_of["section", name] for name in design_of().station.sections}
    lost = homes["T1"]
    play(f"fault: {{link: {lost}, kind: partition}}\nwait: 2s", rig=server.rig)
    for name, board in homes.items():
        read = scada[f"Modbus/Valid/Sections/{name}"], scada[f"Sections/{name}/Occupied"]
        assert read == ((0, 1) if board == lost else (1, 0))
    assert scada["Modbus/Valid"]


def test_a_command_acts_once_however_often_it_is_rewritten(server, scada):
    scada.write(SET, 0, 1, 1, 1)
    assert scada.result(SET) == Result.ACCEPTED
    Scada(server).write(SET, 1)
    Scada(server, "127.0.0.3").write(SET, 0)
    scada.write(SET, 1)
    assert (scada.result(SET), scada[SET]) == (Result.ACCEPTED, 1)
    assert server.feed.commands == [("set N-N1", "127.0.0.1", True)]


def test_a_coil_that_is_already_held_when_the_gateway_starts_gives_no_command(server, scada):
    scada.write(SET, 1, 1)
    assert (scada.result(SET), server.feed.commands) == (Result.NOT_ARMED, [])


def test_a_refusal_and_a_lost_command_can_be_read(server, scada):
    for name, result in (SET, Result.ACCEPTED), ("Routes/CH-CH1/Set", Result.REFUSED):
        scada.write(name, 0, 1)
        assert scada.result(name) == result
    server.feed.live = False
    scada.write("Routes/N-N1/Cancel", 0, 1)
    assert scada.result("Routes/N-N1/Cancel") == Result.NO_ANSWER


def test_points_are_thrown_and_signals_blocked(server, scada):
    for name in "Points/P2/ThrowMinus", "Signals/N/Block":
        scada.write(name, 0, 1)
        assert scada.result(name) == Result.ACCEPTED
    play("expect: {point: P2, is: minus, within: 10s}", rig=server.rig)
    assert scada["Signals/N/Blocked"]


def test_a_peer_that_is_not_named_commands_nothing_and_cannot_flood_the_journal(server, monkeypatch):
    monkeypatch.setattr(buttons, "REFUSALS_PERIOD_S", 600)
    stranger = Scada(server, "127.0.0.2")
    for value in [0, 1] * 12:
        assert stranger.ask(write_coil(server.address(SET), value)) == bytes.fromhex("85 01")
    assert server.feed.commands == [("set N-N1", "127.0.0.2", False)] * 10
    assert stranger["Routes/N-N1/State"] == 1


def test_refusals_that_are_not_recorded_one_by_one_are_counted(server, monkeypatch):
    monkeypatch.setattr(buttons, "REFUSALS_PERIOD_S", 0)
    assert Scada(server, "127.0.0.2").ask(write_coils(0, [1] * 13)) == bytes.fromhex("8f 01")
    assert wait_for(lambda: server.feed.notes) == ["3 more commands from read-only Modbus peers were refused"]


def test_too_many_commands_at_once_are_refused_whole(server, scada):
    assert scada.ask(write_coils(0, [0] * 17)) == pdu(15, 0, 17)
    assert scada.ask(write_coils(0, [1] * 17)) == bytes.fromhex("8f 06")
    assert (scada.read("coil", 0), server.feed.commands) == (0, [])
    assert scada.ask(write_coils(0, [1] * 16)) == pdu(15, 0, 16)
    wait_for(lambda: len(server.feed.commands) == 16)


def test_a_retired_address_reads_as_unknown_and_a_gap_is_an_error(tmp_path):
    (tmp_path / "s.yaml").write_text(REFERENCE.read_text() + "modbus: {addresses: map.csv}\n")
    (tmp_path / "map.csv").write_text(
        "table,address,name\ndiscrete_input,5,Sections/Old/Occupied\ncoil,0,Routes/Old/Set\n"
        "input_register,0,Modbus/Result/Routes/Old/Set\n"
    )
    with served(Design(load_station(tmp_path / "s.yaml"))) as server:
        scada = Scada(server)
        assert scada.read("discrete_input", 5) == 1
        assert scada.ask(pdu(2, 4, 2)) == bytes.fromhex("82 02")
        scada.write("Routes/Old/Set", 0, 1)
        assert (scada.read("input_register", 0), server.feed.commands) == (Result.REFUSED, [])


def test_a_malformed_request_gets_the_protocols_own_error(server, scada):
    scada.write("Routes/N-N1/Set", 0)
    for request, answer in {
        "02 0000 0000": "82 03",
        "02 0000 07d1": "82 03",
        "04 0000 007e": "84 03",
        "02 ffff 0002": "82 02",
        "03 0000 0001": "83 02",
        "02 0000": "82 03",
        "02 0000 0001 00": "82 03",
        "05 0000 0001": "85 03",
        "0f 0000 0009 01 ff": "8f 03",
        "0f 0000 0001 02 ff": "8f 03",
        "0f": "8f 03",
        "06 0000 0001": "86 01",
        "08 0004 0000": "88 01",
        "41": "c1 01",
    }.items():
        assert scada.ask(bytes.fromhex(request)) == bytes.fromhex(answer), request
    assert server.feed.commands == []


def test_only_its_own_unit_is_served(server, scada):
    scada.write(SET, 0)
    for other in 0, 2:
        assert scada.ask(write_coil(server.address(SET), 1), unit=other) == bytes.fromhex("85 0b")
    assert scada.ask(VALID[0], unit=255) == VALID[1]
    assert server.feed.commands == []


def test_random_requests_are_each_answered_on_their_own_connection(scada):
    random = Random(1)
    for _ in range(300):
        request = bytes([random.choice([1, 2, 4, 5, 15, random.randrange(256)])])
        request += bytes(random.choices([0, 0, 1, 255], k=random.choice([4, 4, 6, random.randrange(253)])))
        assert scada.ask(request)[0] in (request[0], request[0] | 0x80)


@pytest.mark.parametrize(
    "data",
    [
        "0001 0001 0006 01 02 0000 0001",
        "0001 0000 0001 01",
        "0001 0000 00ff 01 02",
        b"GET / HTTP/1.1\r\n".hex(),
    ],
)
def test_what_is_not_modbus_closes_its_connection_alone(server, scada, data):
    other = Scada(server)
    other.socket.sendall(bytes.fromhex(data))
    with suppress(ConnectionResetError):
        assert other.socket.recv(1) == b""
    assert scada.ask(VALID[0]) == VALID[1]


@pytest.mark.parametrize(("limit", "sent"), [("EXCHANGE_S", mbap(VALID[0])[:9]), ("IDLE_S", b"")])
def test_a_slow_client_is_dropped(server, monkeypatch, limit, sent):
    for each in "EXCHANGE_S", "IDLE_S":
        monkeypatch.setattr(tcp_server, each, 0.05 if each == limit else 600)
    slow = Scada(server)
    slow.socket.sendall(sent)
    assert slow.is_dropped()


def test_a_client_that_floods_and_never_reads_holds_up_no_other_and_is_dropped(server, scada, monkeypatch):
    monkeypatch.setattr(tcp_server, "PAUSE_S", 0)
    flood = mbap(pdu(4, 0, 40)) * 1000
    with socket.socket() as deaf:
        deaf.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        deaf.connect(("127.0.0.1", server.port))
        deaf.sendall(flood)
        assert scada.ask(VALID[0]) == VALID[1]
        deaf.settimeout(60)
        with pytest.raises(ConnectionError):  # noqa: PT012
            while True:
                deaf.sendall(flood)
    assert scada.ask(VALID[0]) == VALID[1]


def test_a_flood_of_connections_displaces_only_its_own(server):
    quiet, working = Scada(server, "127.0.0.3"), Scada(server, "127.0.0.2")
    assert working.ask(VALID[0]) == VALID[1]
    flood = [Scada(server, "127.0.0.2") for _ in range(tcp_server.MAX_CONNECTIONS + 10)]
    assert flood[0].is_dropped()
    for master in quiet, working, flood[-1]:
        assert master.ask(VALID[0]) == VALID[1]
