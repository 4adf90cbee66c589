"""Cutting real networks with nftables, under traffic, with `routelock run` on one machine and on two."""

from functools import partial

import pytest

from routelock.boards.keys import KeyStore
from routelock.station import load_station
from support import routelock
from support.benches import BENCHES, ONE_PICO
from support.railway_site import NETWORKS, STATION, Site

WEST, EAST = ("W1", "W2", "W3"), ("E1", "E2", "E3")
# Three times the link's timeout: whatever a cut is going to drop, it has dropped by then.
LONG_MS = 1500
NO_STANDBY, STOPPED = "no standby is ready", "the interlocking is stopped"


@pytest.fixture
def site():
    with Site() as site:
        yield site
        assert not site.field.monitor.violations


def peering(machine):
    return "--listen", f"10.79.0.{machine.number}:7500", "--peer", f"10.79.0.{3 - machine.number}:7500"


def open_for_traffic(site, active):
    """CH1 stays clear at the west end, while trains leave by the east."""
    site.keep_typing(active, "confirm", "set CH1-W", until=lambda: "CH1" in site.field.plant.permissive)
    site.traffic = True


def in_order(site):
    site.until(lambda: not any(machine.alarms for machine in site.machines))


def start_pair(site, folder):
    """Returns the active machine and the standby."""
    first, second = site.lay_out(folder, 2).machines
    site.start(first, *peering(first))
    site.until(lambda: first.has_alarm(NO_STANDBY))  # It does not wait for its peer.
    open_for_traffic(site, first)
    site.start(second, *peering(second))
    site.until(lambda: second.has_said("ready"))
    in_order(site)
    for machine, role in (first, "active"), (second, "not active"):
        site.keep_typing(machine, "show", until=partial(machine.has_said, f"this controller: {role}"))
    return first, second


def test_cutting_either_path_raises_an_alarm_for_each_board_and_nothing_else(site, tmp_path):
    (machine,) = site.lay_out(tmp_path, 1).machines
    site.start(machine)
    site.until(lambda: machine.has_said("ready"))
    open_for_traffic(site, machine)
    rejected, said = site.field.rejected(), len(machine.said)
    for network, path in zip(NETWORKS, ("1 (Ethernet)", "2 (Wi-Fi)"), strict=True):
        lost = {f"board {name} has lost path {path}" for name in (*WEST, *EAST)}
        cut = [f"ip daddr {network}"]
        # Dropped as they leave, frames also make the sender's calls fail.
        for end, rules in (
            (site.namespace, {"arriving": cut}),
            (machine.namespace, {"arriving": cut}),
            (machine.namespace, {"arriving": cut, "leaving": cut}),
        ):
            end.drop(**rules)
            site.wait(LONG_MS)
            site.until(lambda lost=lost: machine.alarms == lost)
            end.drop()
            in_order(site)
    assert all("has lost path" in line for line in machine.said[said:] if "alarm: " in line)
    assert (site.field.dropped, site.field.rejected()) == ([], rejected)
    assert site.field.departures


def test_no_single_cut_drops_a_signal_of_a_pair_and_they_grant_only_in_turn(site, tmp_path):
    active, standby = start_pair(site, tmp_path)
    everything = ["ip protocol udp ip daddr != 127.0.0.0/8"]
    cuts = [
        # What is cut at the active machine, and whether the other must take over.
        ({"arriving": ["iifname path1"], "leaving": ["oifname path1"]}, False),
        ({"arriving": ["iifname other"]}, None),
        ({"leaving": ["oifname other"]}, None),
        ({"arriving": ["iifname other"], "leaving": ["oifname other"]}, None),
        ({"arriving": ["iifname {path1, path2}"]}, True),
        ({"arriving": ["iifname {path1, path2}"], "leaving": ["oifname {path1, path2}"]}, True),
        ({"arriving": everything, "leaving": everything}, True),
    ]
    standby.namespace.drop(arriving=["iifname path2"])
    site.until(lambda: all(machine.has_alarm("on path 2 (Wi-Fi)") for machine in site.machines))
    standby.namespace.drop()
    in_order(site)
    turns = [active.number]
    for rules, changes_over in cuts:
        cut, active.said, standby.said = active.namespace, [], []
        cut.drop(**rules)
        site.wait(LONG_MS)
        site.until(lambda: any(machine.has_said("alarm: ") for machine in site.machines))
        if changed := site.granters()[-1] == standby.number:
            active, standby = standby, active
            turns.append(active.number)
        assert changes_over in (changed, None), rules
        assert (site.field.dropped, site.granters()) == ([], turns), rules
        cut.drop()
        in_order(site)
    assert (site.field.dropped, site.granters()) == ([], turns)
    assert site.field.departures


@pytest.mark.parametrize("active_keeps", [WEST, EAST], ids=["majority", "minority"])
def test_with_the_boards_split_between_them_only_the_side_with_the_majority_grants(
    site, tmp_path, active_keeps
):
    active, standby = start_pair(site, tmp_path)
    winner, loser = (active, standby) if active_keeps is WEST else (standby, active)
    site.until(lambda: "N2" in site.field.plant.permissive)
    site.traffic = False
    # At the switch, all at once: each machine reaches half the boards, and the west has the lowest id.
    site.namespace.drop(
        arriving=[
            f"ip saddr {{10.77.0.{machine.number}, 10.78.0.{machine.number}}} ip daddr {site.addresses(hidden)}"
            for machine, hidden in ((winner, EAST), (loser, WEST))
        ]
    )
    active.namespace.drop(arriving=["iifname other"], leaving=["oifname other"])
    site.until(lambda: loser.has_alarm(STOPPED) and winner.has_alarm("board E1"))
    with site.field.lock:
        for name in list(site.field.plant.trains):
            site.field.plant.remove_train(name)
    # The loser has every board that this route needs, and its operator insists.
    end = site.field.plant.now + 3 * LONG_MS
    site.keep_typing(loser, "confirm", "set N2-E", until=lambda: site.field.plant.now > end)
    assert set(site.field.plant.permissive) == {"CH1"}
    assert site.granters() == list(dict.fromkeys((active.number, winner.number)))

    site.namespace.drop()
    active.namespace.drop()
    in_order(site)
    assert "CH1" not in site.field.dropped
    assert site.granters()[-1] == winner.number


def test_a_machine_with_a_peer_is_told_to_copy_the_keys_and_not_to_flash(tmp_path):
    (tmp_path / "bench.yaml").write_text("format: 1")
    flags = "--data", tmp_path, "--listen", "127.0.0.1:7500", "--peer", "127.0.0.1:7501"
    done = routelock("run", STATION, "--rig", tmp_path / "bench.yaml", *flags)
    assert done.returncode == 2
    assert f"{KeyStore(load_station(STATION), tmp_path).folder}. Copy that folder" in done.stderr
    done = routelock("run", ONE_PICO, "--rig", BENCHES / "one-pico.yaml", *flags)
    assert (done.returncode, "with testers cannot be shared" in done.stderr) == (2, True)
