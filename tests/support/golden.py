"""The golden frames, read from the specification itself."""

import re

from support import ROOT

_SPECIFICATION = (ROOT / "docs/protocol.md").read_text("utf-8")
GOLDEN = [bytes.fromhex(text) for text in re.findall(r"```frame\n(.*?)```", _SPECIFICATION, re.S)]
(GOLDEN_CLAIM,) = map(bytes.fromhex, re.findall(r"```claim\n(.*?)```", _SPECIFICATION, re.S))
