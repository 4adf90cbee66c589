"""Rigs with voting and a standby."""

from routelock.central.redundancy import Redundancy
from routelock_hil.rigs.redundant import RedundantRig
from support.play import design_of, play

OPEN = """
set: N-N1
expect: {signal: N, is: proceed, within: 12s}
"""
STOPPED = """
expect: {signal: N, is: stop, within: 600ms}
expect: {route: N-N1, is: restart-locked, within: 2s}
expect: {alarm: stopped until someone confirms, is: raised, within: 1s}
"""


def redundant(channels="1oo1", standby=False, design=None, seed=0):
    design = (design or design_of()).with_timers({"clear_delay": 500})
    rig = RedundantRig(design, Redundancy(channels, standby), seed)
    rig.start()
    return rig


def with_open_signal(*arguments, **options):
    return play(OPEN, rig=redundant(*arguments, **options))
