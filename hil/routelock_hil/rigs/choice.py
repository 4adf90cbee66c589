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
_NO_SECOND_PATH = {"direct": "it has no links", "rp2040": "the emulated Pico has only its serial line"}


@dataclass(frozen=True)
class RigChoice:
    name: str = "sim"
    """One of `RIGS`, or the path of a bench file."""
    image: str | None = None
    data: str | None = None
    redundancy: Redundancy = field(default_factory=Redundancy)
    paths: int | None = None
    """How many every simulated board is to have, if not as the station file says."""

    def __post_init__(self) -> None:
        if self.name not in RIGS and not self.name.casefold().endswith((".yaml", ".yml")):
            fix = hints.suggest(self.name, RIGS, "Or name a bench file that ends in .yaml.")
            raise InputError.of(f"there is no rig {quoted(self.name)}", fix)
        if self.paths and self.is_bench:
            fix = "Leave it out, and give real boards a 'second_path' in the station file."
            raise InputError.of("--paths is for simulated boards", fix)
        if self.paths == 2 and self.name in _NO_SECOND_PATH:
            cause = f"the {self.name} rig can have no second path: {_NO_SECOND_PATH[self.name]}"
            raise InputError.of(cause, "Use the sim or micropython rig.")

    @property
    def is_bench(self) -> bool:
        return self.name not in RIGS

    def for_tests(self, design: Design, seed: int = 0, boards: Collection[str] = ()) -> Rig:
        """A new rig, not yet started. If it can, it runs in virtual time and with only these `boards`."""
        design = self._on_its_paths(design)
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
        design = self._on_its_paths(design)
        if self.is_bench or self.data:
            design.blocks_file = data_folder(self.data) / "blocks" / f"{file_name(design.station.name)}.json"
        module, design = self._module(), design.run_with(self.redundancy)
        rig: Rig = module.make_service(design, self) if self.is_bench else module.make_rig(design, self, 0)
        if isinstance(rig, LiveRig):
            rig.plays_devices = False
            return rig
        rig.close()
        raise InputError.of(f"the {self.name} rig does not keep real time", "Use it with 'routelock test'.")

    def _on_its_paths(self, design: Design) -> Design:
        return design.on_paths(1 if self.name in _NO_SECOND_PATH else self.paths)

    def _module(self) -> ModuleType:
        return import_module(f"{__package__}.{RIGS.get(self.name, _BENCH)}")
