"""As much of a board's `machine` as the firmware uses, with the limits that real ones have."""

import utime
import wiring

PWRON_RESET = 1
WDT_RESET = 3
SOFT_RESET = 5

_ESP32 = wiring.setup["port"] == "esp32"
_RP2_LONGEST_WATCHDOG_MS = 8388


class _Pad:
    """What a chip keeps for one pin. Any number of `Pin` objects may stand for it."""

    output = False
    level = pulled = 0


class Pin:
    IN = 0
    OUT = 1
    PULL_UP = 1
    PULL_DOWN = 2

    def __init__(self, pin, mode=None, pull=None, *, value=None):
        if pin != "LED" and not 0 <= pin < (40 if _ESP32 else 30):
            raise ValueError("invalid pin")
        self._pin = pin
        self._pad = wiring.pins.setdefault(pin, _Pad())
        if mode is not None:
            self.init(mode, pull, value=value)

    def init(self, mode, pull=None, *, value=None):
        pin, pad = self._pin, self._pad
        if _ESP32 and pin >= 34:
            if mode == Pin.OUT:
                raise ValueError("pin can only be input")
            pull = None
        if value is not None:
            pad.level = int(bool(value))
        pulled = None if pull is None else int(pull == Pin.PULL_UP)
        pad.output, pad.pulled = mode == Pin.OUT, pulled or 0
        if pad.output:
            wiring.tell("output", pin, pad.level)
        else:
            wiring.tell("input", pin, pulled)

    def __call__(self, level=None):
        pad = self._pad
        if level is not None:
            pad.level = int(bool(level))
            if pad.output:
                wiring.tell("output", self._pin, pad.level)
            return None
        if pad.output:
            return pad.level
        wiring.keep_up()
        return wiring.levels.get(self._pin, pad.pulled)

    value = __call__


class WDT:
    """The rig keeps the time, so that it runs out whatever this process is doing."""

    def __init__(self, *, timeout=5000):
        if not _ESP32 and timeout > _RP2_LONGEST_WATCHDOG_MS:
            raise ValueError("timeout too long")
        self._timeout = timeout
        self._report()

    def feed(self):
        if utime.ticks_ms() - self._reported_at >= wiring.setup["feed_ms"]:
            self._report()

    def _report(self):
        self._reported_at = utime.ticks_ms()
        wiring.tell("fed", self._timeout)
        wiring.flush()


class Timer:
    PERIODIC = 1

    def __init__(self, number):
        if (number == -1) == _ESP32:
            raise ValueError("Timer doesn't exist")

    def init(self, *, mode, period, callback):
        self._period, self._callback = period, callback
        self._ran_at = utime.ticks_ms()
        wiring.timers.append(self)

    def run_if_due(self):
        if utime.ticks_ms() - self._ran_at >= self._period:
            self._ran_at = utime.ticks_ms()
            self._callback(self)


def reset():
    # An RP2040 resets itself with its watchdog, and reports that.
    wiring.halt("reset", 2 if _ESP32 else WDT_RESET)


def reset_cause():
    return wiring.setup["reset_cause"]


def unique_id():
    return bytes(8)
