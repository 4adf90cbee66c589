"""From the value of `--rig` to a rig."""

from collections.abc import Collection
from dataclasses import dataclass, field
from importlib import import_module
from types import ModuleType

from routelock.boards.keys import data_folder, file_name
from routelock.central.redundancy import Redundancy
from routelock.reading import InputError, hints
from routelock.reading.problems import quoted

from .design import Design
from .live import LiveRig
from .redundant import RedundantRig
from .rig import Rig
from .sim_board import SimBoard
from .virtual import MakeBoard, VirtualRig

# The module of each rig, imported only when it is chosen. It has `make_rig(design, choice, seed)`.
RIGS = {"sim": "udp_boards", "direct": "direct", "micropython": "micropython", "rp2040": "rp2040"}
_BENCH = "bench"


@dataclass(frozen=True)
class RigChoice:
    name: str = "sim"
    """One of `RIGS`, or the path of a bench file."""
    image: str | None = None
    data: str | None = None
    redundancy: Redundancy = field(default_factory=Redundancy)

    def __post_init__(self) -> None:
        if self.name not in RIGS and not self.name.casefold().endswith((".yaml", ".yml")):
            fix = hints.suggest(self.name, RIGS, "Or name a bench file that ends in .yaml.")
            raise InputError.of(f"there is no rig {quoted(self.name)}", fix)

    @property
    def is_bench(self) -> bool:
        return self.name not in RIGS

    def for_tests(self, design: Design, seed: int = 0, boards: Collection[str] = ()) -> Rig:
        """A new rig, not yet started. If it can, it runs in virtual time and with only these `boards`."""
        if self.name == "sim":
            return self.virtual(design, seed, only=boards)
        rig: Rig = self._module().make_rig(design.run_with(self.redundancy), self, seed)
        return rig

    def virtual(
        self, design: Design, seed: int, make_board: MakeBoard = SimBoard, only: Collection[str] = ()
    ) -> VirtualRig:
        if self.redundancy:
            return RedundantRig(design, self.redundancy, seed, make_board, only)
        return VirtualRig(design, seed, make_board, only)

    def for_service(self, design: Design) -> LiveRig:
        """A bench keeps its blocks in the data folder. A simulation does so only if it is given one."""
        if self.is_bench or self.data:
            design.blocks_file = data_folder(self.data) / "blocks" / f"{file_name(design.station.name)}.json"
        module, design = self._module(), design.run_with(self.redundancy)
        rig: Rig = module.make_service(design, self) if self.is_bench else module.make_rig(design, self, 0)
        if isinstance(rig, LiveRig):
            rig.plays_devices = False
            return rig
        rig.close()
        raise InputError.of(f"the {self.name} rig does not keep real time", "Use it with 'routelock test'.")

    def _module(self) -> ModuleType:
        return import_module(f"{__package__}.{RIGS.get(self.name, _BENCH)}")
