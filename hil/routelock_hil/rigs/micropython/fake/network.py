"""A board's network interfaces, with the faults that real drivers have had."""

import time

import wiring

PHY_LAN8720 = 1

# How long a WIZnet chip's driver blocks while it resets the chip.
_START_MS = 410


def carries():
    """Whether frames get through."""
    state = wiring.state
    joined = state["ssid"] or "wireless" not in state
    return state["cable"] and state["active"] and state["addressed"] and joined and not state["wedged"]


def _set(**changes):
    """The rig keeps these, so that they outlast a soft reset."""
    wiring.state.update(changes)
    wiring.tell("state", changes)


class _Interface:
    def active(self, on=None):
        if on is None:
            return wiring.state["active"]
        # Starting a running interface loses it. Stopping it clears that, and any other wedge.
        lost = wiring.state["active"] or wiring.state["wedged"]
        _set(wedged=on and lost, active=on, addressed=False, ssid="")
        if on and wiring.setup["slow_network"]:
            time.sleep_ms(_START_MS)
        return None

    def isconnected(self):
        return wiring.state["active"]  # Even with no cable.

    def ifconfig(self, addresses):
        if len(addresses) != 4:
            raise ValueError("requested length 4")
        _set(addressed=True)


class _WIZNET5K(_Interface):
    pass


class _LAN(_Interface):
    def __init__(self, *, mdc, mdio, phy_addr, phy_type, power=None, ref_clk=None, ref_clk_mode=None):
        pass


class WLAN(_Interface):
    IF_STA = 0
    PM_NONE = 16

    def __init__(self, interface):
        wiring.state["wireless"] = True

    def config(self, *, pm):
        _set(dozing=pm != WLAN.PM_NONE)

    def connect(self, ssid, password):
        _set(ssid=ssid if wiring.state["cable"] else "")

    def disconnect(self):
        _set(ssid="")

    def isconnected(self):
        return bool(wiring.state["ssid"])


if wiring.setup["port"] == "esp32":
    LAN = _LAN
else:
    WIZNET5K = _WIZNET5K
