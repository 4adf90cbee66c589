import subprocess

import pytest

from support import ROOT, firmware_core_checks, tool
from support.golden import GOLDEN, GOLDEN_CLAIM


@pytest.mark.parametrize("name", firmware_core_checks.CHECKS)
def test_on_cpython(name):
    getattr(firmware_core_checks, name)()


def test_the_core_and_the_golden_frames_under_real_micropython():
    command = [
        tool("micropython"),
        firmware_core_checks.__file__,
        *(data.hex() for data in (*GOLDEN, GOLDEN_CLAIM)),
    ]
    done = subprocess.run(
        command, env={"MICROPYPATH": str(ROOT / "firmware")}, capture_output=True, text=True, timeout=120
    )
    assert done.stdout + done.stderr == f"micropython 5 frames {len(firmware_core_checks.CHECKS)} checks\n"
