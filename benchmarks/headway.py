"""Headways measured in simulation, beside the formulas, as the table in docs/line.md."""

from routelock.analysis.calc.headway import MovingBlock, fixed_block
from routelock.line.block.session import MARGIN
from routelock.line.block.trains import POSITION_ERROR, TAIL_ERROR
from routelock.line.cab import KMH
from routelock.station import BlockMode, RadioBlock
from routelock_hil.line.headway import Case, braking_distance

TRAINS = (399, 65), (785, 40)
BLOCKS = (BlockMode.FIXED, 400), (BlockMode.FIXED, 800), (BlockMode.FIXED, 1200), (BlockMode.VIRTUAL, 400)


def formula_s(case: Case) -> float:
    if case.mode is BlockMode.MOVING:
        return 60 * MovingBlock().interval(case.train_m, case.kmh)
    return 60 * fixed_block(case.train_m, case.kmh, case.block_m)


def distance_s(case: Case) -> float:
    """The time to run what must lie between the two heads, if news took no time."""
    gap = {
        BlockMode.FIXED: case.block_m + MARGIN,
        BlockMode.VIRTUAL: case.block_m + TAIL_ERROR + MARGIN,
        BlockMode.MOVING: RadioBlock.protection + TAIL_ERROR + POSITION_ERROR,
    }[case.mode]
    speed = case.kmh * KMH
    return (case.train_m + gap + braking_distance(speed)) / speed


def main() -> None:
    print("| Train | Mode | Block, m | Formula, s | Measured, s | Of which distance | And delay |")
    print("|---|---|---|---|---|---|---|")
    for train in TRAINS:
        for case in *(Case(mode, *train, block) for mode, block in BLOCKS), Case(BlockMode.MOVING, *train):
            distance = distance_s(case)
            measured = case.headway_s(distance + 10)
            block = "" if case.mode is BlockMode.MOVING else f"{case.block_m:,}"
            figures = " | ".join(
                f"{each:.0f}" for each in (formula_s(case), measured, distance, measured - distance)
            )
            print(f"| {case.train_m} m, {case.kmh} km/h | {case.mode} | {block} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
