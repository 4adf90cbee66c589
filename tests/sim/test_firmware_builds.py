"""The firmware against the boards' compilers and the description of their modules."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from routelock.boards.image import board_files, firmware_sources
from support import ROOT, missing, tool
from support.board import KEY, planned

STUBS = Path(os.environ.get("MICROPYTHON_STUBS", ROOT / ".stubs"))

# The stubs leave many results untyped, and one `type: ignore` has to serve both ports and CPython.
MYPY = """
[mypy]
strict = True
warn_return_any = False
warn_unused_ignores = False
custom_typeshed_dir = {stubs}
mypy_path = {stubs}
no_site_packages = True
follow_imports = silent
follow_imports_for_stubs = True

[mypy-google_crc32c,hmac]
ignore_missing_imports = True
"""


@pytest.mark.parametrize("architecture", ["armv6m", "xtensawin"])
def test_the_firmware_compiles(architecture, tmp_path):
    tool("mpy-cross")
    import mpy_cross

    sources = firmware_sources() | board_files(*planned(), KEY)
    assert {
        "boot.py",
        "main.py",
        "micropython_oc/crc_viper.py",
        "micropython_oc/port/udp.py",
    } < sources.keys()
    for path, source in sources.items():
        if path.endswith(".py"):
            (tmp_path / "module.py").write_bytes(source)
            assert mpy_cross.run(f"-march={architecture}", "-s", path, tmp_path / "module.py").wait() == 0, (
                path
            )


@pytest.mark.parametrize("port", ["rp2", "esp32"])
def test_the_firmware_type_checks_against_the_stubs_of(port, tmp_path):
    tool("mypy")
    if not (STUBS / port).is_dir():
        missing(f"micropython-{port}-stubs (pip install --target {STUBS / port} micropython-{port}-stubs)")
    shutil.copytree(ROOT / "firmware" / "micropython_oc", tmp_path / "micropython_oc")
    files = board_files(*planned(), KEY)
    for name in "boot.py", "main.py":
        (tmp_path / name).write_bytes(files[name])
    # One known misuse, to show that the stubs are in force.
    (tmp_path / "misuse.py").write_text("import machine\nmachine.WDT(timeout=500).stop()\n")
    (tmp_path / "mypy.ini").write_text(MYPY.format(stubs=STUBS.resolve() / port))
    done = subprocess.run([sys.executable, "-m", "mypy", "."], cwd=tmp_path, capture_output=True, text=True)
    errors = [line for line in done.stdout.splitlines() if ": error:" in line]
    assert errors == ['misuse.py:2: error: "WDT" has no attribute "stop"  [attr-defined]'], done.stderr
