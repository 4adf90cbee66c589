"""A station's field and its controllers' machines, each in a network namespace, joined by two switches.

The machines run `routelock run` on a bench file, as a user's do. The field is simulated in a thread of the test,
with the monitor watching, and its boards have the addresses that `routelock flash` would give them.
"""

import gc
import os
import selectors
import shutil
import signal
import socket
import subprocess
import threading
import time
from contextlib import ExitStack, suppress
from itertools import groupby
from random import SystemRandom

from routelock.boards.image import SECOND_UDP_PORT, UDP_PORT
from routelock.boards.keys import KeyStore
from routelock.station import load_station
from routelock_hil.monitor import Monitor
from routelock_hil.plant import Plant
from routelock_hil.rigs import Design
from routelock_hil.rigs.rig import TICK_MS
from routelock_hil.rigs.sim_board import SimBoard
from routelock_hil.wire.spec import HEADER_SIZE, Kind

from . import ROUTELOCK
from .namespaces import Namespace
from .play import STATIONS

STATION = STATIONS / "two-networks.yaml"
NETWORKS = "10.77.0.0/16", "10.78.0.0/16"
# Ahead of the other tests, whose load would otherwise be one more fault.
_NICE = -15
_PATIENCE_S = 60


class Field:
    def __init__(self, namespace, design, keys):
        self.plant = Plant(design.station)
        self.monitor = Monitor(self.plant)
        self.boards = {
            name: SimBoard(board, self.plant, keys.issue(name, "simulated"), SystemRandom())
            for name, board in design.boards.items()
        }
        self.dropped = []
        """The signals that went to stop with no train past them."""
        self.grants = []
        """The number of the machine behind each obeyed command that had a signal clear."""
        self.departures = 0
        self.lock = threading.Lock()
        self._selector = selectors.DefaultSelector()
        namespace.call(self._listen)
        self._closing = False
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self):
        self._closing = True
        self._thread.join()
        for key in list(self._selector.get_map().values()):
            key.fileobj.close()
        self._selector.close()

    def rejected(self):
        return sum(sum(board.firmware.link.rejected.values()) for board in self.boards.values())

    def _listen(self):
        for board in self.boards.values():
            plan = board.board
            for path, address in enumerate(
                ((plan.address, UDP_PORT), (plan.second_address, SECOND_UDP_PORT))
            ):
                port = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
                port.bind((str(address[0]), address[1]))
                port.setblocking(False)
                self._selector.register(port, selectors.EVENT_READ, (board, path))

    def _run(self):
        with suppress(PermissionError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), _NICE)
        began, clear = time.monotonic(), set()
        while not self._closing:
            ready = self._selector.select(TICK_MS / 1000)
            with self.lock:
                while (time.monotonic() - began) * 1000 >= self.plant.now + TICK_MS:
                    self.plant.advance(TICK_MS)
                    for board in self.boards.values():
                        board.exchange([])
                    self.monitor.check()
                for key, _ in ready:
                    self._answer(key.fileobj, *key.data)
                for name in clear - self.plant.permissive.keys():
                    if self.plant.station.signals[name].ahead in self.plant.trains_on:
                        self.departures += 1
                    else:
                        self.dropped.append(name)
                clear = set(self.plant.permissive)

    def _answer(self, port, board, path):
        with suppress(OSError):  # Nothing more to read, or nftables has refused the answer.
            while True:
                datagram, sender = port.recvfrom(1024)
                for answer in board.exchange([datagram], path):
                    link, patterns = board.firmware.link, datagram[HEADER_SIZE:][: len(board.board.signals)]
                    if link.up and not link.twin and datagram[1] == Kind.COMMAND and any(patterns):
                        self.grants.append(int(sender[0].rpartition(".")[2]))
                    port.sendto(answer, sender)


class Machine:
    def __init__(self, number, namespace):
        self.number, self.namespace = number, namespace
        self.said = []
        self.alarms = set()
        self._process = None

    def start(self, folder, *arguments):
        """Its bench lock is in `folder`, since tests that run side by side have the same addresses."""
        env = os.environ | {"TMPDIR": str(folder)}
        command = [*self.namespace.enter, "nice", f"-n{_NICE}", *ROUTELOCK, "run", *map(str, arguments)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        self._process = subprocess.Popen(
            [*command, "--for", "10min"], encoding="utf-8", start_new_session=True, env=env, **pipes
        )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def stop(self):
        if self._process:
            with suppress(ProcessLookupError, BrokenPipeError), self._process:
                os.killpg(self._process.pid, signal.SIGKILL)
                self._reader.join()
        self._process = None

    def type(self, line):
        print(line, file=self._process.stdin, flush=True)

    def has_said(self, words):
        return any(words in line for line in self.said)

    def has_alarm(self, words):
        return any(words in alarm for alarm in self.alarms)

    def _read(self):
        for line in self._process.stdout:
            _, _, event = line.strip().partition("s  ")
            kind, _, text = event.partition(": ")
            if kind == "alarm":
                self.alarms = self.alarms | {text}
            elif kind == "cleared":
                self.alarms = self.alarms - {text}
            self.said.append(line.rstrip())


class Site(ExitStack):
    """Machine N is 10.77.0.N on path 1, 10.78.0.N on path 2, and 10.79.0.N on a cable of its own to the other."""

    def lay_out(self, folder, machines):
        self.design = Design(load_station(STATION))
        self.bench, self.data = folder / "bench.yaml", folder / "data"
        self.bench.write_text("format: 1\n")
        self.namespace = self._namespace()
        for path in 1, 2:
            self.namespace.ip(f"link add name path{path} type bridge", f"link set path{path} up")
        for board in self.design.boards.values():
            self.namespace.ip(
                f"address add {board.address}/16 dev path1",
                f"address add {board.second_address}/16 dev path2",
            )
        self.machines = [self._machine(number) for number in range(1, machines + 1)]
        if machines == 2:
            first, second = (machine.namespace for machine in self.machines)
            first.join("other", second, "other")
            for machine in self.machines:
                machine.namespace.ip(f"address add 10.79.0.{machine.number}/24 dev other")
        gc.disable()  # A collection in a process that has run many tests would stall the field.
        self.callback(gc.enable)
        self.field = Field(self.namespace, self.design, KeyStore(self.design.station, self.data))
        self.callback(self.field.close)
        self.traffic = False
        self._traffic_at = 0
        return self

    def start(self, machine, *more):
        data = self.data.with_name(f"machine-{machine.number}")
        shutil.copytree(self.data / "keys", data / "keys")
        machine.start(self.bench.parent, STATION, "--rig", self.bench, "--data", data, *more)

    def addresses(self, boards):
        """As an nftables set, of both paths."""
        plans = [self.design.boards[name] for name in boards]
        return "{" + ", ".join(f"{plan.address}, {plan.second_address}" for plan in plans) + "}"

    def granters(self):
        """The machines that have had a signal clear, in turn."""
        return [number for number, _ in groupby(self.field.grants)]

    def until(self, condition):
        deadline = time.monotonic() + _PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline, "\n\n".join("\n".join(m.said[-40:]) for m in self.machines)
            assert not self.field.monitor.violations
            self._send_trains()
            time.sleep(0.02)

    def keep_typing(self, machine, *lines, until):
        for _ in range(2 * _PATIENCE_S):
            for line in lines:
                machine.type(line)
            again = self.field.plant.now + 500
            self.until(lambda again=again: until() or self.field.plant.now >= again)
            if until():
                return
        raise AssertionError("\n".join(machine.said[-20:]))

    def wait(self, ms):
        """For showing that nothing happens."""
        end = self.field.plant.now + ms
        self.until(lambda: self.field.plant.now >= end)

    def _send_trains(self):
        """One after another from T2 to the east. Every machine is asked for the route, active or not."""
        plant = self.field.plant
        if not self.traffic or plant.now < self._traffic_at:
            return
        self._traffic_at = plant.now + 1000
        with self.field.lock:
            if not plant.trains:
                plant.add_train("goods", "T2", "P2", length=10, speed=60, distance=6)
            waiting = "T2" in plant.trains_on and "N2" not in plant.permissive
        for machine in self.machines if waiting else ():
            machine.type("set N2-E")

    def _namespace(self):
        namespace = Namespace()
        self.callback(namespace.close)
        return namespace

    def _machine(self, number):
        machine = Machine(number, self._namespace())
        self.callback(machine.stop)
        for path, network in enumerate(NETWORKS, 1):
            machine.namespace.join(f"path{path}", self.namespace, f"port{path}{number}")
            machine.namespace.ip(f"address add {network.replace('0/', f'{number}/')} dev path{path}")
            self.namespace.ip(f"link set port{path}{number} master path{path}")
        return machine
