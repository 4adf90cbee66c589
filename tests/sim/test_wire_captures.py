"""Captures: written by a rig, explained by `routelock decode`, and dissected by tshark."""

import gzip
import re
import struct
import subprocess
from random import Random
from types import SimpleNamespace

import pytest

from routelock.boards.keys import KeyStore, StoredKey
from routelock.central import Command, Verb
from routelock.cli import export, main
from routelock.reading import InputError
from routelock.station import load_station
from routelock_hil.faults import Direction, Fault
from routelock_hil.rigs import Design
from routelock_hil.rigs.virtual import VirtualRig
from routelock_hil.wire import hostile
from routelock_hil.wire.capture import read_capture
from routelock_hil.wire.layer import Frame
from routelock_hil.wire.pcap import PAUSE_MS, PcapWriter, write_pcap
from support import REFERENCE, routelock, tool

DESIGN = Design(load_station(REFERENCE))
BOARD = DESIGN.board_of["signal", "N"]
STATION = ("--station", REFERENCE)


def record(folder, action, design=DESIGN):
    """A capture of one rig from its first frame, and its keys."""
    rig = VirtualRig(design)
    datagrams = rig.network.capture = []
    rig.wait(500)
    action(rig)
    write_pcap(folder / "run.pcap", datagrams, design)
    for name, board in rig.boards.items():
        KeyStore(design.station, folder)._save(name, StoredKey(board.key, "unit"))
    return SimpleNamespace(path=folder / "run.pcap", datagrams=datagrams, rig=rig, keys=("--data", folder))


def faulty(kind, ms=700, target="link", **settings):
    def action(rig):
        rig.inject(Fault(target, BOARD, kind, **settings))
        rig.wait(ms)
        rig.repair(target, BOARD)
        rig.wait(1500)

    return action


@pytest.fixture(scope="module")
def passage(tmp_path_factory):
    def action(rig):
        rig.start()
        rig.command(Command(Verb.SET, "N-N1"))
        assert rig.run_until(lambda: "N" in rig.plant.permissive, 10_000)
        rig.plant.occupy("NP", True)
        rig.inject(Fault("signal", "M1", "lamp-failed", lamp="blue"))
        rig.wait(500)

    return record(tmp_path_factory.mktemp("passage"), action)


@pytest.fixture(scope="module")
def brief(tmp_path_factory):
    return record(tmp_path_factory.mktemp("brief"), lambda rig: None)


@pytest.fixture
def run(capsys, monkeypatch):
    """The command line within this process, so that Scapy is imported once."""
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def run(*arguments):
        status = main(list(map(str, arguments)))
        return SimpleNamespace(status=status, **capsys.readouterr()._asdict())

    return run


def summary(output, link):
    (line,) = re.findall(rf"(?m)^  {re.escape(link)} +\d+  (.*)", output)
    return {kind: int(count) for kind, count in re.findall(r"(\w[\w ]*): (\d+)", line)}


def in_order(text, *phrases):
    return re.search(".*".join(map(re.escape, phrases)), text, re.DOTALL)


def pcap(path, link_type, packets, order="<"):
    records = (struct.pack(f"{order}IIII", 0, 0, len(it), len(it)) + it for it in packets)
    path.write_bytes(
        struct.pack(f"{order}IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, link_type) + b"".join(records)
    )
    return path


def tshark(path, *arguments):
    command = [tool("tshark"), "-n", "-r", path, *arguments]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True)
    assert "Lua" not in done.stdout + done.stderr
    return done.stdout


def columns(path, *fields, options=()):
    output = tshark(path, *options, "-T", "fields", "-E", "aggregator=|", *(f"-e{field}" for field in fields))
    return [line.split("\t") for line in output.splitlines()]


def test_decode_tells_a_passage_in_railway_words(passage):
    done = routelock("decode", passage.path, *STATION, *passage.keys)
    assert (done.returncode, done.stderr) == (0, "")
    assert in_order(
        done.stdout,
        "point P1 at plus",
        "point P1 to minus (throw 1)",
        "point P1 not at rest",
        "point P1 at minus",
        "signal N to two-yellows",
        "section NP occupied",
        "signal N to stop",
    )
    assert "signal M1 shows stop, not proved alight, lamp fault: red or blue" in done.stdout
    assert done.stdout.count("nothing amiss") == 2 * len(DESIGN.boards)
    assert len(done.stdout.splitlines()) < 50
    assert "MAC" not in done.stdout


def test_all_gives_a_line_for_every_frame(run, brief):
    output = run("decode", brief.path, *STATION, "--all").out
    assert re.findall(r"(?m)^ *(\d+) +\d+\.\d{3} ", output) == [
        str(n + 1) for n in range(len(brief.datagrams))
    ]
    assert "No MAC was checked" in output


def test_without_a_station_payloads_are_shown_as_bytes(run, brief):
    assert in_order(run("decode", brief.path).out, "host > board 1", "payload 00 00", "Give --station")


def test_objects_are_never_named_from_another_configuration(run, brief, tmp_path):
    other = tmp_path / "other.yaml"
    other.write_text(REFERENCE.read_text().replace("CH: ", "X: "))
    output = run("decode", brief.path, "--station", other).out
    assert "signal X" not in output
    assert in_order(output, "not this station's", "Give the file that the boards ran")


@pytest.mark.parametrize(
    ("action", "findings"),
    [
        (faulty("duplication"), {"repeated"}),
        (faulty("loss", rate=0.3), {"skipped"}),
        (faulty("reordering"), {"skipped", "out of order"}),
        (faulty("replay"), {"repeated"}),
        (faulty("forgery"), {"bad MAC"}),
        (faulty("misdirection"), {"misaddressed"}),
        (faulty("partition"), {"new session", "silence"}),
        (faulty("rebooted", target="board"), {"new session"}),
    ],
    ids=lambda value: "+".join(sorted(value)) if isinstance(value, set) else "",
)
def test_each_fault_is_named_on_its_own_link_and_no_other(run, tmp_path, action, findings):
    capture = record(tmp_path, action)
    output = run("decode", capture.path, *STATION, *capture.keys).out
    assert set(summary(output, f"host > {BOARD}")) == findings
    assert output.count("nothing amiss") == 2 * len(DESIGN.boards) - 2


def test_a_delay_beyond_the_limit_is_called_stale(run, tmp_path):
    capture = record(tmp_path, faulty("delay", 2000, time=600, directions=(Direction.FROM_BOARD,)))
    assert "stale" in summary(run("decode", capture.path).out, "board 1 > host")


def test_a_frame_from_before_a_restart_is_called_a_replay_and_not_believed(run, tmp_path):
    capture = record(tmp_path, faulty("partition"))
    old = next(it for it in capture.datagrams if (it.board, it.direction) == (BOARD, Direction.FROM_BOARD))
    write_pcap(capture.path, [*capture.datagrams, old._replace(time_ms=capture.rig.now)], DESIGN)
    assert "replayed from an earlier session\n\n" in run("decode", capture.path, *STATION).out


def test_decode_counts_a_flood_as_the_board_does(run, tmp_path):
    capture = record(tmp_path, faulty("flooding", 300))
    output = run("decode", capture.path, *STATION, *capture.keys).out
    seen, counted = summary(output, f"host > {BOARD}"), capture.rig.boards[BOARD].firmware.link.rejected
    kinds = ("wrong length", "unknown version", "bad CRC", "misaddressed", "bad MAC", "repeated")
    causes = ("length", "version", "crc", "address", "mac", "sequence")
    assert [seen[kind] for kind in kinds] == [counted[cause] for cause in causes]
    assert f"reports crc = {counted['crc']}" in output
    assert len(output.splitlines()) < 70


def test_without_keys_a_forgery_is_still_noticed(run, tmp_path):
    assert "one is forged" in run("decode", record(tmp_path, faulty("forgery")).path).out


@pytest.mark.parametrize("lead", [40, 2**20])
def test_without_keys_one_false_number_does_not_condemn_the_frames_after_it(run, tmp_path, lead):
    capture = record(tmp_path, lambda rig: rig.wait(3000))
    genuine = capture.datagrams[80]
    frame = Frame(genuine.data)
    frame.sequence += lead
    capture.datagrams.insert(81, genuine._replace(data=frame.sealed(bytes(32))))
    write_pcap(capture.path, capture.datagrams, DESIGN)
    findings = summary(run("decode", capture.path).out, "host > board 1")
    assert findings.get("out of order", 0) <= 5
    assert findings.keys() <= {"forged", "skipped", "out of order"}
    assert findings


def test_a_stranger_is_given_by_its_address_and_other_traffic_is_passed_over(run, brief, tmp_path):
    packets = [packet.data for packet in read_capture(brief.path)]
    stranger = packets[-2][:26] + bytes([192, 0, 2, 7]) + packets[-2][30:]
    unrelated = stranger[:36] + b"\x00\x35" + stranger[38:42] + bytes(len(stranger) - 42)
    output = run("decode", pcap(tmp_path / "x", 1, [*packets, stranger, unrelated, bytes(60), b""])).out
    assert re.search(r"repeats .*, from 192\.0\.2\.7:", output)
    assert f"{len(packets) + 1} of {len(packets) + 4} packets" in output


def ipv6(ip):
    return struct.pack("!IHBB", 6 << 28, len(ip) - 20, 17, 64) + ip[12:16] * 4 + ip[16:20] * 4 + ip[20:]


@pytest.mark.parametrize(
    ("link_type", "wrap"),
    [
        pytest.param(0, lambda ip: b"\x02\0\0\0" + ip, id="loopback"),
        pytest.param(1, lambda ip: bytes(12) + b"\x81\x00\0\x05\x08\x00" + ip + b"FCS!", id="vlan"),
        pytest.param(1, lambda ip: bytes(12) + b"\x86\xdd" + ipv6(ip), id="ipv6"),
        pytest.param(101, lambda ip: b"\x46" + ip[1:20] + b"\1\1\1\1" + ip[20:], id="ip-options"),
        pytest.param(113, lambda ip: bytes(14) + b"\x08\x00" + ip, id="any"),
        pytest.param(276, lambda ip: b"\x08\x00" + bytes(18) + ip, id="any-2"),
    ],
)
def test_frames_are_found_on_any_common_link(run, brief, tmp_path, link_type, wrap):
    packets = [wrap(packet.data[14:]) for packet in read_capture(brief.path)]
    output = run("decode", pcap(tmp_path / "x", link_type, packets, order=">")).out
    assert f"{len(packets)} of {len(packets)} packets" in output
    assert output.count("nothing amiss") == 2 * len(DESIGN.boards)


@pytest.fixture(scope="module")
def pcapng(brief):
    """With a clock in nanoseconds, as Wireshark writes it."""
    nano, path = brief.path.with_suffix(".ns"), brief.path.with_suffix(".pcapng")
    subprocess.run([tool("editcap"), "-F", "nsecpcap", brief.path, nano], check=True)
    subprocess.run([tool("editcap"), "-F", "pcapng", "-a", "2:a comment", nano, path], check=True)
    return path


def test_wiresharks_own_formats_read_the_same(brief, pcapng, tmp_path):
    (tmp_path / "x.gz").write_bytes(gzip.compress(pcapng.read_bytes()))
    for path in pcapng, pcapng.with_suffix(".ns"), tmp_path / "x.gz":
        assert list(read_capture(path)) == list(read_capture(brief.path))


def test_a_capture_cut_short_is_explained_up_to_the_cut(run, brief, pcapng, tmp_path):
    for whole in brief.path, pcapng:
        (tmp_path / "cut").write_bytes(whole.read_bytes()[:-5])
        done = run("decode", tmp_path / "cut", *STATION)
        assert (done.status, "point P1 at plus" in done.out) == (2, True)
        assert f"cut short after packet {len(brief.datagrams) - 1}" in done.err


def test_no_damage_to_a_capture_gives_a_traceback(run, brief, pcapng, tmp_path):
    random, statuses = Random(1), set()
    for whole in (
        brief.path.read_bytes(),
        pcapng.read_bytes(),
        gzip.compress(brief.path.read_bytes(), mtime=0),
    ):
        for _ in range(25):
            attack = random.choice((hostile.flip_bits, hostile.burst, hostile.truncate))
            (tmp_path / "x").write_bytes(attack(whole[:500], random) + whole[500:])
            statuses.add(run("decode", tmp_path / "x").status)
    assert statuses == {0, 2}


def test_bad_input_is_told_with_its_cause(run, brief, tmp_path):
    packets = [packet.data for packet in read_capture(brief.path)]
    (tmp_path / "empty").touch()
    for arguments, cause in [
        ([tmp_path / "absent"], "cannot read the file"),
        ([tmp_path / "empty"], "the file is empty"),
        ([REFERENCE], "not a pcap or pcapng file"),
        ([pcap(tmp_path / "none", 1, [bytes(60)])], "no safety frame is among the capture's 1 packet"),
        ([pcap(tmp_path / "radio", 127, packets)], "Link type 127 cannot be read"),
        ([pcap(tmp_path / "clipped", 1, [it[:68] for it in packets])], "capture whole packets"),
        ([brief.path, *brief.keys], "Give --station"),
        ([brief.path, *STATION, "--data", tmp_path], "no board of this station has a key"),
    ]:
        done = run("decode", *arguments)
        assert (done.status, done.out) == (2, "")
        assert cause in done.err


def test_wrong_and_missing_keys_are_pointed_out(run, brief, tmp_path):
    KeyStore(DESIGN.station, tmp_path)._save("B1", StoredKey(bytes(range(32)), "unit"))
    output = run("decode", brief.path, *STATION, "--data", tmp_path).out
    assert in_order(output, "no MAC was checked for B2, B3", "probably made with other keys")


def test_runs_are_streamed_one_after_another_and_judged_apart(run, brief, tmp_path):
    with PcapWriter(tmp_path / "x", DESIGN) as writer:
        for runs in 1, 2:
            writer.next_run()
            writer.write(brief.datagrams)
            times = [packet.time_us // 1000 for packet in read_capture(tmp_path / "x")]
            assert len(times) == runs * len(brief.datagrams)
    one = [datagram.time_ms for datagram in brief.datagrams]
    assert times == one + [one[-1] + PAUSE_MS + time for time in one]
    assert run("decode", tmp_path / "x").out.count("nothing amiss") == 2 * len(DESIGN.boards)


def test_a_capture_that_cannot_be_written_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="cannot write the capture"):
        PcapWriter(tmp_path / "absent" / "x", DESIGN)


def test_wireshark_finds_nothing_wrong_with_a_capture(brief):
    fields = ("ip.checksum.status", "_ws.expert", "udp.payload")
    rows = columns(brief.path, *fields, options=("-o", "ip.check_checksum:TRUE"))
    assert rows == [["1", "", datagram.data.hex()] for datagram in brief.datagrams]


@pytest.fixture
def dissector(run, tmp_path):
    def dissector(station=REFERENCE):
        assert run("export", "wireshark", station, "-o", tmp_path / "station.lua").status == 0
        return "-X", f"lua_script:{tmp_path / 'station.lua'}"

    return dissector


def test_the_dissector_reads_every_frame_as_decode_does(run, passage, dissector):
    fields = ("routelock.board", "routelock.sequence", "routelock.session", "_ws.expert", "_ws.col.Info")
    rows = columns(passage.path, *fields, options=dissector())
    lines = run("decode", passage.path, *STATION, "--all").out.splitlines()[1:]
    objects = re.compile(r"(?:signal|point|section) [^;]*")
    for datagram, (*header, info), line in zip(passage.datagrams, rows, lines, strict=False):
        frame = Frame(datagram.data)
        assert header == [datagram.board, str(frame.sequence), frame.session.hex(), ""]
        assert "not ready" in line or objects.findall(info) == objects.findall(line) != []
    assert len(rows) == len(passage.datagrams)


def test_the_dissector_flags_what_the_board_rejects(tmp_path, dissector):
    capture = record(tmp_path, faulty("flooding", 200))
    fields = [f"routelock.bad_{cause}" for cause in ("length", "version", "crc")]
    rows = columns(capture.path, *fields, options=(*dissector(), "-Y", "ip.dst == 198.19.0.1"))
    counted = capture.rig.boards[BOARD].firmware.link.rejected
    # Wireshark hands no dissector an empty datagram.
    empty = sum((it.direction, it.data) == (Direction.TO_BOARD, b"") for it in capture.datagrams)
    flagged = [sum(map(bool, column)) for column in zip(*rows, strict=True)]
    assert flagged == [counted["length"] - empty, counted["version"], counted["crc"]]


def test_a_change_of_host_is_told_by_decode_and_the_claim_by_the_dissector(run, tmp_path, dissector):
    def hand_over(rig):
        board, line = rig.boards[BOARD], rig.network
        status = [it.data for it in line.capture if it.board == BOARD][-1]
        claim = hostile.claim(status, Random(1), won=True).sealed(board.key)
        line.carry(BOARD, Direction.TO_BOARD, claim, rig.now)
        line.carry(BOARD, Direction.FROM_BOARD, board.exchange([claim])[0], rig.now)
        rig.wait(200)

    capture = record(tmp_path, hand_over)
    forebear = Frame(capture.datagrams[0].data).session.hex()
    words = f"claims the link from session {forebear}, having won a majority"
    output = run("decode", capture.path, *STATION, *capture.keys).out
    assert in_order(output, words, "change of host, to session", "a host that the board no longer obeys")
    assert summary(output, f"{BOARD} > host") == {"change of host": 1}
    assert summary(output, f"host > {BOARD}") == {"new session": 1, "deposed": 4}
    fields = ("routelock.forebear", "_ws.expert", "_ws.col.Info")
    rows = columns(capture.path, *fields, options=(*dissector(), "-Y", "routelock.won == 1"))
    assert rows == [[forebear, "", f"host > {BOARD} #1: {words}"]]


def test_pings_are_named_and_are_not_amiss(run, tmp_path, dissector):
    def ping(rig):
        question, answer = rig.controller.links[DESIGN.boards[BOARD].id].link.ping(7)
        rig.network.carry(BOARD, Direction.TO_BOARD, question, rig.now)
        rig.network.carry(BOARD, Direction.FROM_BOARD, answer, rig.now)
        rig.wait(100)

    capture = record(tmp_path, ping)
    output = run("decode", capture.path, *STATION, *capture.keys, "--all").out
    assert in_order(output, "  ping\n", "  answers a ping\n")
    assert output.count("nothing amiss") == 2 * len(DESIGN.boards)
    rows = columns(capture.path, "_ws.col.Info", options=(*dissector(), "-Y", "routelock.kind == 4"))
    assert rows == [[f"host > {BOARD} #7: ping"], [f"{BOARD} > host #0: answers a ping"]]


def test_names_stay_text_in_the_dissector_and_in_decode(run, tmp_path, dissector):
    name = 'Ч1"]]..error()--%s\\9'
    station = tmp_path / "odd.yaml"
    text = REFERENCE.read_text().replace("  N: ", f"  '{name}': ").replace("Two-track station", f"'{name}'")
    station.write_text(text, encoding="utf-8")
    capture = record(tmp_path, lambda rig: None, Design(load_station(station)))
    assert f"Signal: {name} to stop" in tshark(capture.path, *dissector(station), "-V", "-c1")
    assert f"signal {name} to stop" in run("decode", capture.path, "--station", station).out
    foreign = columns(capture.path, "routelock.signal", "_ws.col.Info", options=(*dissector(), "-c1"))
    assert foreign == [["", "host > B1 #1: Not a configuration of Two-track station"]]


def test_export_writes_the_same_to_a_file_and_to_standard_output(run, tmp_path):
    run("export", "wireshark", REFERENCE, "-o", tmp_path / "x.lua")
    assert routelock("export", "wireshark", REFERENCE).stdout == (tmp_path / "x.lua").read_text() != ""


def test_export_destroys_nothing_on_bad_input(run, tmp_path):
    station, kept = tmp_path / "station.yaml", tmp_path / "kept.lua"
    station.write_bytes(REFERENCE.read_bytes())
    kept.write_text("kept")
    assert "station file itself" in run("export", "wireshark", station, "-o", station).err
    assert "cannot write" in run("export", "wireshark", station, "-o", tmp_path).err
    assert run("export", "wireshark", tmp_path / "absent.yaml", "-o", kept).status == 2
    assert (station.read_bytes(), kept.read_text()) == (REFERENCE.read_bytes(), "kept")


def test_a_binary_export_is_kept_off_the_terminal(run, monkeypatch, tmp_path):
    monkeypatch.setitem(export.FORMATS, "pickle", export.Format("any bytes", "pickle:dumps"))
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    assert "Give -o FILE" in run("export", "pickle", REFERENCE).err
    assert run("export", "pickle", REFERENCE, "-o", tmp_path / "x").status == 0
    assert (tmp_path / "x").read_bytes().startswith(b"\x80")
