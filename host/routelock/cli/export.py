"""`routelock export`."""

import os
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from pkgutil import resolve_name
from typing import NamedTuple

from ..reading import InputError
from ..reading.private import write_private
from ..routes import RouteTable, route_table
from ..routes.user_table import load_table
from ..station import Station, load_station


class Format(NamedTuple):
    summary: str
    writer: str
    """`module:function`, from a station to text or bytes. It is imported only when it is chosen."""
    read_back: bool = False
    """The file may hold what nothing else does, so a write that fails must leave the old one."""
    of_table: bool = False
    """Its writer takes the route table in place of the station, so `--table` can give another."""
    of_station: bool = True
    """If not, it is the same for every station, and its writer takes nothing."""


FORMATS = {
    "svg": Format("the track diagram", "routelock.diagram:standalone_svg"),
    "modbus": Format(
        "the Modbus addresses as CSV", "routelock.gateways.modbus.address_map:map_csv", read_back=True
    ),
    "nodeset": Format("the OPC UA nodes, as UANodeSet XML", "routelock.gateways.opcua.nodeset:nodeset"),
    "st": Format(
        "the logic as IEC 61131-3 Structured Text",
        "routelock.analysis.structured_text:structured_text",
        of_table=True,
    ),
    "aiger": Format(
        "the logic and its safety properties, for a model checker",
        "routelock.analysis.aiger:table_aiger",
        of_table=True,
    ),
    "wireshark": Format(
        "a Lua dissector that names the station's objects", "routelock_hil.wire.dissector:wireshark_dissector"
    ),
    "dbc": Format(
        "the onboard unit's CAN messages, which need no station",
        "routelock.line.onboard.frames:dbc",
        of_station=False,
    ),
}


def add_arguments(parser: ArgumentParser) -> None:
    summaries = "; ".join(f"{name}: {form.summary}" for name, form in FORMATS.items())
    parser.add_argument("format", metavar="FORMAT", choices=FORMATS, help=summaries)
    parser.add_argument("station", metavar="STATION", nargs="?", help="the station file")
    parser.add_argument(
        "--table", metavar="TABLE.json", help="for st and aiger: build the logic from this route table"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="write here, not to standard output")


def main(options: Namespace) -> int:
    content: str | bytes = resolve_name(FORMATS[options.format].writer)(*_sources(options))
    data = content.encode() if isinstance(content, str) else content
    if options.output is not None:
        _save(data, Path(options.output), options, FORMATS[options.format].read_back)
    elif isinstance(content, bytes) and sys.stdout.isatty():
        raise InputError.of(f"{options.format} is binary, and would garble the terminal", "Give -o FILE.")
    else:
        sys.stdout.buffer.write(data)
    return 0


def _sources(options: Namespace) -> list[Station | RouteTable]:
    form = FORMATS[options.format]
    if options.table is not None and not form.of_table:
        raise InputError.of(f"{options.format} cannot be made from a route table", "Leave out --table.")
    if not form.of_station:
        return []
    if options.station is None:
        raise InputError.of(f"{options.format} is made from a station", "Name its file after the format.")
    station = load_station(options.station)
    if form.of_table:
        return [route_table(station) if options.table is None else load_table(options.table, station)]
    return [station]


def _save(data: bytes, path: Path, options: Namespace, read_back: bool) -> None:
    try:
        for what, source in ("station file", options.station), ("route table", options.table):
            if source is not None and path.exists() and path.samefile(source):
                raise InputError.of(f"this is the {what} itself", "Give -o another name.", str(path))
        if read_back and path.is_file() and os.access(path, os.W_OK):
            mode = path.stat().st_mode
            write_private(path.resolve(), data)
            path.chmod(mode)
        else:
            path.write_bytes(data)
    except OSError as error:
        fix = "Give -o a file in a folder that you can write to."
        raise InputError.of(f"cannot write the file: {error.strerror}", fix, str(path)) from None
