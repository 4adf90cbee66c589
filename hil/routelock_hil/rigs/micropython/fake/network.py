"""A board's network interfaces, with the faults that real drivers have had."""

import time

import wiring

PHY_LAN8720 = 1
SECOND = "second_"

# How long a WIZnet chip's driver blocks while it resets the chip.
_START_MS = 410


def carries(which=""):
    """Whether frames get through. The state of a radio beside Ethernet has `SECOND` before each name."""
    state = wiring.state
    joined = state[which + "ssid"] or which + "wireless" not in state
    up = state[which + "active"] and state[which + "addressed"] and not state[which + "wedged"]
    return state[which + "cable"] and up and joined


class _Interface:
    _which = ""

    def _get(self, name):
        return wiring.state[self._which + name]

    def _set(self, **changes):
        """The rig keeps these, so that they outlast a soft reset."""
        changes = {self._which + name: value for name, value in changes.items()}
        wiring.state.update(changes)
        wiring.tell("state", changes)

    def active(self, on=None):
        if on is None:
            return self._get("active")
        # Starting a running interface loses it. Stopping it clears that, and any other wedge.
        lost = self._get("active") or self._get("wedged")
        self._set(wedged=on and lost, active=on, addressed=False, ssid="")
        if on and wiring.setup["slow_network"]:
            time.sleep_ms(_START_MS)
        return None

    def isconnected(self):
        return self._get("active")  # Even with no cable.

    def ifconfig(self, addresses):
        if len(addresses) != 4:
            raise ValueError("requested length 4")
        self._set(addressed=True)


class _WIZNET5K(_Interface):
    pass


class _LAN(_Interface):
    def __init__(self, *, mdc, mdio, phy_addr, phy_type, power=None, ref_clk=None, ref_clk_mode=None):
        wiring.state["wired"] = True
        if wiring.state.get("dead_phy"):
            raise OSError("esp_eth_driver_install failed")


class WLAN(_Interface):
    IF_STA = 0
    PM_NONE = 16

    def __init__(self, interface):
        self._which = SECOND if "wired" in wiring.state else ""
        wiring.state[self._which + "wireless"] = True

    def config(self, *, pm):
        self._set(dozing=pm != WLAN.PM_NONE)

    def connect(self, ssid, password):
        self._set(ssid=ssid if self._get("cable") else "")

    def disconnect(self):
        self._set(ssid="")

    def isconnected(self):
        return bool(self._get("ssid"))


if wiring.setup["port"] == "esp32":
    LAN = _LAN
else:
    WIZNET5K = _WIZNET5K
