"""Running a command in the test's own process, which spares each test the start of an interpreter."""

import re
import signal

from routelock.cli import main
from support import ROOT

MANUAL = (ROOT / "docs" / "calculators.md").read_text("utf-8")
(RATES,) = re.findall(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)


def called(capsys, *arguments):
    """The exit status, standard output and standard error."""
    handler = signal.getsignal(signal.SIGTERM)
    try:
        status = main(list(map(str, arguments)))
    except SystemExit as stop:
        status = stop.code
    finally:
        signal.signal(signal.SIGTERM, handler)
    return status, *capsys.readouterr()
