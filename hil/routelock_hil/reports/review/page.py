"""The document: one file, with no script, which fetches nothing."""

from collections.abc import Callable, Iterator
from importlib.resources import files
from xml.etree.ElementTree import tostring

from routelock.diagram import stylesheet

from ...markup import Content, tag
from ..head import page_head
from . import hazard, link, proof, station, testing
from .evidence import Evidence
from .parts import Tone, note, pairs, sentence, toned

MARK = "<!-- Written by 'routelock report', which may write over it. -->"

_NOTICE = (
    "routelock is for benches, teaching and prototypes. It is not certified for a railway, and must not control "
    "one. This report is evidence for a reviewer, not a safety case. It claims no safety integrity level (SIL), "
    "least of all for hobby boards. It examines the interlocking, and not the voting, the standby or radio block."
)
_CHAPTERS: dict[str, tuple[str, Callable[[Evidence], Content]]] = {
    "diagram": ("Diagram", station.layout),
    "routes": ("Route table", station.routes),
    "proof": ("Proof", proof.chapter),
    "tests": ("Test results", testing.chapter),
    "threats": ("Threats and defences", link.threats),
    "frames": ("Hamming distance and residual errors", link.residual_errors),
    "hazard": ("Hazard rate", hazard.chapter),
}


def document(evidence: Evidence) -> str:
    name = evidence.design.station.name
    head = page_head(f"{name}: report for review", _style(evidence))
    titles = {key: f"{number}. {title}" for number, (key, (title, _)) in enumerate(_CHAPTERS.items(), 1)}
    body = tag(
        "body",
        tag("header", note("routelock report for review"), tag("h1", name)),
        tag("nav", (tag("a", title, href=f"#{key}") for key, title in titles.items()), class_="contents"),
        tag("p", _NOTICE, class_="notice"),
        tag("section", tag("h2", "Findings"), pairs(_findings(evidence), "verdicts"), id="findings"),
        tag("section", tag("h2", "What was examined"), pairs(evidence.facts.items(), "facts"), id="examined"),
        (
            tag("section", tag("h2", titles[key]), write(evidence), id=key)
            for key, (_, write) in _CHAPTERS.items()
        ),
    )
    return (
        f"<!DOCTYPE html>\n{MARK}\n{tostring(tag('html', head, body, lang='en'), 'unicode', method='html')}\n"
    )


def _findings(evidence: Evidence) -> Iterator[tuple[str, Content]]:
    yield "Proof", (proof.verdict(evidence), " ", tag("a", "See its assumptions.", href="#proof"))
    yield "Generated tests", testing.verdict(evidence.generated)
    if evidence.scenarios.chosen:
        yield "Own scenarios", testing.verdict(evidence.scenarios)
    yield "Threat scenarios", testing.verdict(evidence.threats)
    yield "Tested", f"{sentence(testing.where(evidence))}."
    yield "Frames", link.figure(evidence.frames)
    yield "Hazard rate", hazard.verdict(evidence)
    if warnings := station.warnings(evidence):
        yield "Warnings", toned(Tone.OPEN, f"{len(warnings):,}, listed under the diagram.")
    if flanks := evidence.proof.unprotected:
        yield "Unprotected flanks", toned(Tone.OPEN, f"{len(flanks):,}, listed with the proof.")


def _style(evidence: Evidence) -> str:
    """Each printed page names its report, by a digest and a time: no word of the user's goes into a style."""
    reports = files(str(__package__).rpartition(".")[0])
    sheets = (reports.joinpath(name).read_text("utf-8") for name in ("page.css", "review/review.css"))
    footer = (
        f"routelock report, {evidence.facts['started']}, station {evidence.facts['station SHA-256'][:16]}"
    )
    return "".join((stylesheet(), *sheets, f'@page {{ @bottom-left {{ content: "{footer}"; }} }}\n'))
