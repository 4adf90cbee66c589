"""Real processes and sockets: each is killed and frozen in turn under traffic."""

from contextlib import closing
from random import Random

import psutil
import pytest
from asyncua import ua
from asyncua.sync import Client

from routelock.central.redundancy import Redundancy
from routelock.central.redundancy.post import Post
from routelock.cli.demo import traffic
from routelock_hil.faults import Fault
from routelock_hil.rigs.choice import RigChoice
from routelock_hil.scenarios.recording import Recording
from routelock_hil.soak.failovers import Failovers
from support import REFERENCE, routelock
from support.play import design_of, play
from support.redundancy import OPEN, STOPPED
from support.running import alive, running, wait_for

QUICK = design_of().with_timers({"clear_delay": 500})


def test_with_2oo3_and_a_standby_no_failure_of_one_process_drops_a_signal():
    faults = [
        Fault("controller", name, kind) for name in ("central", "standby") for kind in ("killed", "frozen")
    ]
    faults += [Fault("channel", name, kind) for kind in ("killed", "frozen", "bit-flip") for name in "ABC"]
    with RigChoice(redundancy=Redundancy("2oo3", standby=True)).for_service(QUICK) as rig:
        rig.start()
        run = Failovers(rig, traffic(Recording(rig)), Random(0))
        assert run.until(lambda: rig.plant.permissive, 30_000)
        for fault in faults:
            run.suffer(fault)
            assert not run.harm, list(map(str, rig.events))
    assert run.tally["with a signal at proceed"]
    assert run.tally["with a train moving"]


def test_a_bit_flipped_in_a_channels_memory_stops_a_2oo2_and_no_channel_outlives_the_rig():
    with RigChoice(redundancy=Redundancy("2oo2")).for_service(QUICK) as rig:
        rig.start()
        play(
            OPEN
            + "fault: {channel: B, kind: bit-flip}"
            + STOPPED
            + "expect: {alarm: channel B found its state damaged, is: raised}",
            rig=rig,
        )
        channels = psutil.Process(rig.children["central controller"].pid).children()
        assert channels
    wait_for(lambda: not any(alive(channel.pid) for channel in channels))


def test_gateways_follow_a_takeover(tmp_path):
    with (
        running("run", REFERENCE, "--standby", "--opcua", "127.0.0.1:0", "--data", tmp_path) as run,
        Client(
            next(word for word in run.ready.replace(",", "").split() if word.startswith("opc.tcp"))
        ) as client,
    ):

        def read(name):
            return client.get_node(ua.NodeId(name, 2)).read_value()

        run.say("set N-N2")
        wait_for(lambda: read("Signals/N/Proceed") and read("Redundant") and read("Active"))
        run.say("fault: {controller: central, kind: killed}")
        run.read_until("the standby has taken over")
        run.read_until("cleared: no standby is ready")
        wait_for(lambda: read("Redundant"))
        assert read("Signals/N/Proceed")
        run.say("cancel N-N2")
        wait_for(lambda: not read("Signals/N/Proceed"))
    replay = routelock("journal", REFERENCE, "--data", tmp_path, "--scenario").stdout
    assert "set: N-N2" in replay
    assert "killed" not in replay


def test_a_long_message_arrives_whole_and_one_under_another_key_not_at_all():
    with closing(Post(b"a")) as sender, closing(Post(b"a")) as receiver, closing(Post(b"b")) as stranger:
        message = {"state": Random(0).randbytes(20_000).hex()}
        stranger.send({"kind": "resign"}, receiver.address)
        sender.send(message, receiver.address)
        wait_for(lambda: receiver.collect() or receiver.inbox)
        assert list(receiver.inbox) == [message]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--channels 3oo4", "invalid choice"),
        ("--peer 127.0.0.1:7500", "go together"),
        ("--peer 127.0.0.1:7500 --listen 7501", "these are simulated"),
        ("--peer 127.0.0.1:7500 --listen 7500", "the same as --listen"),
        ("--peer 127.0.0.1:7500 --listen 0.0.0.0:7501", "not one machine's IPv4 address"),
        ("--peer other:7500 --listen 7501", "not one machine's IPv4 address"),
        ("--peer 127.0.0.1:7500 --listen 7501 --standby", "three controllers"),
    ],
)
def test_flags_that_cannot_work_are_refused(flags, cause):
    done = routelock("run", REFERENCE, *flags.split())
    assert done.returncode == 2
    assert cause in done.stderr
