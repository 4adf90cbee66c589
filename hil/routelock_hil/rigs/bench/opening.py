"""From a bench file to a rig, or to a self-test."""

from ..choice import RigChoice
from ..design import Design
from ..live import LiveRig
from ..rig import RigError
from .findings import Findings, Mistake
from .guided import GuidedRig, have_restored
from .guided_selftest import guided_self_test
from .holding import Setup
from .played import PlayedRig
from .rest import restore
from .selftest import self_test
from .service import ServiceRig


def make_rig(design: Design, choice: RigChoice, seed: int) -> LiveRig:
    """For tests."""
    setup = Setup(design, choice)
    if setup.bench.testers:
        return _played(setup, seed)
    with setup.probe() as probe:
        have_restored(probe, design)
    return GuidedRig(setup, seed)


def make_service(design: Design, choice: RigChoice) -> LiveRig:
    """For `routelock run`."""
    setup = Setup(design, choice)
    if setup.bench.testers:
        return _played(setup, 0)
    if not choice.redundancy.peer:  # The boards may obey the peer, and a probe would take any that let go.
        with setup.probe():  # It commands only stop, and says in one line if a board is absent.
            pass
    return ServiceRig(setup)


def check_wiring(design: Design, choice: RigChoice) -> Findings:
    setup = Setup(design, choice)
    with setup.probe() as probe:
        testers = setup.hold.testers
        findings = self_test(probe, testers) if setup.bench.testers else guided_self_test(probe, design)
        for cause, fix in probe.dead_paths():
            findings.add(Mistake.OPEN, cause, fix)
        return findings


def _played(setup: Setup, seed: int) -> PlayedRig:
    hold = setup.hold
    with setup.probe() as probe:
        hold.findings = hold.findings or self_test(probe, hold.testers)
        if not hold.findings.passed:
            raise RigError(f"{setup.bench.file} is not how the bench is wired.\n{hold.findings}")
        restore(probe, hold.testers, setup.design)
    return PlayedRig(setup, seed)
