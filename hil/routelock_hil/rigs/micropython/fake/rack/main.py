"""Many boards in one MicroPython process. `racks.py` is the other end of its line.

Each runs the firmware's own start and its own loop. The loop never returns, so it is left by an exception when
it comes to its next wait, and entered again when there is something to wake it.
"""

import gc
import json
import sys

import uos
import uselect
import usocket
import utime
import wiring

from micropython_oc.port import board, shell
from micropython_oc.port.led import Led

_POWER_ON, _WATCHDOG = 1, 3
_LONGEST_DATAGRAM = 600
_IDLE_MS = wiring.rack["idle_ms"]


class _SharedHeap:
    """In place of `gc`. One board's collection would visit them all, so it is left to MicroPython."""

    def collect(self):
        pass

    def threshold(self, size):
        pass


class _Loop(board.Loop):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        wiring.slot.run = self.run


class Slot:
    """One board's place: its flash, its pins, its power and its socket."""

    def __init__(self, number, setup):
        self.number = number
        self.setup = wiring.rack["chip"] | setup
        self.outputs = set(setup["outputs"])
        self.levels = {}
        self.socket = usocket.socket(usocket.AF_INET, usocket.SOCK_DGRAM)
        self.socket.setsockopt(usocket.SOL_SOCKET, usocket.SO_REUSEADDR, 1)
        self.socket.bind(usocket.getaddrinfo("127.0.0.1", setup["udp_port"])[0][-1])
        self.tapped = self.woken = False
        self.datagram = self.sender = None
        self.turned_at = self.watchdog_ms = 0
        self.power_off()

    def power_off(self):
        self.run = self.bites_at = None
        self.pins, self.state = {}, dict(wiring.rack["state"])
        self.switched = True
        wiring.turn_to(self)
        wiring.flush()

    def start(self, cause):
        self.setup["reset_cause"] = cause
        wiring.turn_to(self)
        gc.collect()  # What it keeps would otherwise lie among garbage, and leave the heap in small pieces.
        uos.chdir(self.setup["folder"])
        with open("boot.py") as file:
            exec(file.read(), {})
        try:
            board.control(shell.Shell(Led(*self.setup["led"])))
        except wiring.Waiting:
            wiring.flush()

    def turn(self, datagram=None, sender=None):
        """One turn of its loop."""
        if self.run is None or self.bites_at is not None:
            return
        self.datagram, self.sender, self.woken, self.turned_at = datagram, sender, True, utime.ticks_ms()
        wiring.turn_to(self)
        try:
            self.run()
        except wiring.Waiting:
            if self.switched:
                wiring.flush()

    def receive(self):
        datagram, sender = self.socket.recvfrom(_LONGEST_DATAGRAM)
        if self.tapped:
            wiring.report(self.number, "arrived", datagram.hex(), bytes(sender).hex())
        else:
            self.turn(datagram, sender)

    def idle(self, now):
        if self.bites_at is not None and now >= self.bites_at:
            self.power_off()
            self.start(_WATCHDOG)
        elif now - self.turned_at >= _IDLE_MS:
            self.turn()

    def obey(self, name, value, address=""):
        if name == "inputs":
            self.levels = dict(value)
            self.turn()
        elif name == "power":
            if not value:
                self.power_off()
            elif not self.run:
                self.start(_POWER_ON)
        elif name == "stall":
            if not value:
                self.bites_at = None
            elif self.run and self.bites_at is None:
                self.bites_at = utime.ticks_ms() + self.watchdog_ms
        elif name == "tap":
            self.tapped = value
        elif name == "take":
            self.turn(bytes.fromhex(value), bytes.fromhex(address))
        elif name == "send":
            self.socket.sendto(bytes.fromhex(value), bytes.fromhex(address))


def main():
    board.gc, board.Loop = _SharedHeap(), _Loop
    slots = [Slot(number, setup) for number, setup in enumerate(wiring.rack["boards"])]
    by_socket = {id(slot.socket): slot for slot in slots}
    poller = uselect.poll()
    for stream in [wiring.line] + [slot.socket for slot in slots]:
        poller.register(stream, uselect.POLLIN)
    swept_at = utime.ticks_ms()
    while True:
        for stream, _ in poller.ipoll(_IDLE_MS // 2):
            if stream is not wiring.line:
                by_socket[id(stream)].receive()
            elif size := stream.read(2):
                message = json.loads(stream.read(int.from_bytes(size, "big")))
                slots[message[0]].obey(*message[1:])
            else:  # The rig has gone.
                sys.exit()
        if (now := utime.ticks_ms()) - swept_at >= _IDLE_MS // 2:
            swept_at = now
            for slot in slots:
                slot.idle(now)


main()
