"""What the panel is told of the equipped trains."""

from collections.abc import Iterator
from xml.etree.ElementTree import tostring

from routelock_hil import journey_charts as charts
from routelock_hil.rigs import Rig

from ..central.feed import Message

_SAMPLES = 250
"""Of each train. The charts are drawn in the process that plays the boards, which must not be held up."""


def equipped_trains(rig: Rig) -> Iterator[Message]:
    for name, journey in rig.journeys.current.items():
        if rig.line and name in rig.line.cabs:
            latest, outputs = journey.samples[-1], rig.line.cabs[name].outputs
            end, age = latest.authority_m, latest.radio_age_ms
            yield {
                "name": name,
                "on": latest.element,
                "speed": round(latest.speed_kmh),
                "permitted": None if latest.permitted_kmh is None else round(latest.permitted_kmh),
                "authority": None if end is None else max(round(end - latest.distance_m), 0),
                "over": latest.authority_over,
                "cab": latest.cab,
                "radio_s": None if age is None else age // 1000,
                "silent": charts.is_silent(latest),
                "braking": sorted(outputs.causes),
                "warnings": ["whistle"] * outputs.whistle + sorted(outputs.alarms),
            }


def charts_of(rig: Rig, train: str, size: tuple[int, int]) -> Message | None:
    """Its speed, and its time beside that of the trains which ran the same way while it did."""
    if not (journey := rig.journeys.current.get(train)):
        return None
    others = [
        each
        for each in rig.journeys
        if each is not journey and each.samples[-1].time_ms >= journey.samples[0].time_ms
    ]
    shared = charts.on_shared_axes([journey, *others])[0][: charts.COLOURS]
    group = [charts.Placed(each.thinned(_SAMPLES), offset) for each, offset in shared]
    alone = charts.Placed(group[0].journey, 0)
    drawn = {
        "speed": charts.speed_chart(alone, [alone], size),
        "time": charts.time_chart(group, size),
        "legend": charts.legend(),
    }
    return {name: tostring(svg, "unicode") for name, svg in drawn.items()}
