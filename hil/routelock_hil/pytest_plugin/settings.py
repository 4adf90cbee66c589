"""From pytest's options, markers and configuration to a rig and a station."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from ..rigs import Design
    from ..rigs.choice import RigChoice

_STATION_FILE = "station.yaml"
_DESIGNS = pytest.StashKey[dict[Path, "Design"]]()


def given_path(config: pytest.Config, text: str) -> Path:
    """A path on the command line means the same after a test has changed the working folder."""
    return Path(os.path.abspath(config.invocation_params.dir / os.path.expanduser(text)))


def rig_choice(config: pytest.Config) -> "RigChoice":
    from routelock.central.redundancy import CHANNELS, Redundancy
    from routelock.reading.problems import InputError, quoted

    from ..rigs.choice import RigChoice

    name, *paths = map(config.getoption, ("rig", "rig_image", "rig_data"))
    rig = str(given_path(config, name)) if RigChoice(name).is_bench else name
    image, data = (path and str(given_path(config, path)) for path in paths)
    if (channels := config.getoption("rig_channels")) not in CHANNELS:
        raise InputError.of(
            f"--rig-channels cannot be {quoted(channels)}", f"Use one of: {', '.join(CHANNELS)}."
        )
    redundancy = Redundancy(channels, config.getoption("rig_standby"))
    return RigChoice(rig, image, data, redundancy, config.getoption("rig_paths"))


def default_stations(config: pytest.Config, test: Path) -> list[Path]:
    """What names the station of a test that has no marker. More than one is a mistake."""
    if option := config.getoption("station"):
        return [given_path(config, option)]
    for folder in test.parents:
        inside = folder == test.parent or folder.is_relative_to(config.rootpath)
        if inside and (folder / _STATION_FILE).exists():
            return [folder / _STATION_FILE]
    return list(config.getini("routelock_station"))


def station_of(item: pytest.Item) -> Path:
    from routelock import InputError

    if marker := item.get_closest_marker("station"):
        match (*marker.args, *marker.kwargs.values()):
            case [str() | Path() as path]:
                return item.path.parent / path
        cause, fix = "the station marker takes one path", 'Write @pytest.mark.station("station.yaml").'
    elif len(paths := default_stations(item.config, item.path)) == 1:
        return paths[0]
    elif paths:
        cause, fix = f"routelock_station names {len(paths)} files", "Name one, in quotes if it has spaces."
    else:
        cause = "no station is named for this test"
        fix = f"Give --station=FILE, set routelock_station in pytest's configuration, or keep a {_STATION_FILE} here."
    raise InputError.of(cause, fix, str(item.path))


def design_of(config: pytest.Config, station: Path) -> "Design":
    from routelock import load_station

    from ..rigs import Design

    designs = config.stash.setdefault(_DESIGNS, {})
    if station not in designs:
        designs[station] = Design(load_station(station))
    return designs[station]
