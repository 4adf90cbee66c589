"""`routelock calc hazard`."""

from argparse import ArgumentParser, Namespace

from ...analysis.calc.failure_rates import load_hazard, station_counts
from ...analysis.calc.hazard import CAVEAT, band
from ...boards import plan_boards
from ...station import load_station
from .answer import Answer


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "rates", metavar="RATES.yaml", help="the parts, with their rates of dangerous failure"
    )
    parser.add_argument(
        "--station",
        metavar="STATION",
        help="count the points, signals, sections, crossings and boards of this",
    )
    parser.epilog = (
        "The file has 'format: 1', then under 'parts:' lines such as 'Central: {rate: 2e-9, count: 1}' and "
        "'Drive: {rate: 5 FIT, per: point}', and under 'functions:' lines such as 'Throw: [Central, Drive]'."
    )


def calculate(options: Namespace) -> Answer:
    station = None if options.station is None else load_station(options.station)
    hazard = load_hazard(options.rates, station_counts(station, plan_boards(station)) if station else None)
    values = {
        "source": hazard.source or None,
        "station_per_hour": float(hazard.station),
        "station_band": band(hazard.station),
        "per_point_per_hour": None if hazard.per_point is None else float(hazard.per_point),
        "parts": [
            {"name": part.name, "count": part.count, "each": float(part.rate), "per_hour": float(part.total)}
            for part in hazard.parts
        ],
        "functions": [
            {"name": function.name, "per_hour": float(function.rate), "band": band(function.rate)}
            for function in hazard.functions
        ],
        "caveat": CAVEAT,
    }
    source = hazard.source and f"Source of the rates: {hazard.source}"
    return Answer(values, [source, hazard.parts_table(), hazard.rates_table(), CAVEAT])
