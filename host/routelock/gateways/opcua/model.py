"""The station as nodes. Ids are made from names, so they survive restarts and edits to the station."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from asyncua import ua

from ...central import Key, Verb
from ...central.desk import TWO_STEPS
from ...central.status import UNKNOWN
from ...station import Position
from . import parts
from .parts import ENUMERATIONS, Ids, Node, Part, argument, data_type, descendants, label, object_, property_

STATION = "Station"
ALARMS = "Alarms"
COMMAND_EVENT = "Types/CommandEventType"
WHY_AT_STOP = "WhyAtStop"

_MEANINGS = {
    "RestartLocked": "The controller has restarted, and sets no route until that is confirmed or timed out.",
    "EmergencyReleases": "How many there have been since the controller started.",
    "MissedCycles": "How many control cycles were missed since the controller started.",
    "Active": "This controller commands the boards. A standby only shows what the active one does.",
    "Redundant": "Voting or a standby is in use, and every channel and controller is in order.",
    "Stopped": "A vote failed, or a pair lost its state. Everything is at stop until someone confirms.",
    "Proceed": "The lamps show an aspect that lets a train pass.",
    "Aspect": "What the lamps show.",
    "LampFault": "A lamp has failed.",
    "Blocked": "An operator has blocked it.",
    "Plus": "Detected in the normal position.",
    "Minus": "Detected in the reverse position.",
    "Locked": "Held by a route. True while unknown.",
    "DetectionLost": "Detected in neither position. True while unknown.",
    "LocalControl": "Given to the staff on the ground.",
    "Occupied": "Not proved clear. True while unknown.",
    "Disturbed": "The axle count cannot be trusted until it is reset.",
    "Online": "Fresh, valid frames are arriving from it.",
    "Problem": "Why it is not online.",
    "Unprotected": "It is polled over Modbus, outside the safety protocol.",
}

_COMMANDS = {
    Verb.SET: ("Set", "Set the route."),
    Verb.CANCEL: ("Cancel", "Cancel the route."),
    Verb.RELEASE: ("Release", "Ask for an emergency release."),
    Verb.CALL_ON: ("CallOn", "Ask for the calling-on aspect, or renew it."),
    Verb.THROW: ("Throw", "Move the point"),
    Verb.BLOCK: ("Block", "Block it."),
    Verb.UNBLOCK: ("Unblock", "Lift its block."),
    Verb.LOCAL: ("GiveLocalControl", "Give the point to the staff on the ground."),
    Verb.CENTRAL: ("TakeCentralControl", "Take the point back from the staff on the ground."),
    Verb.RESET: ("Reset", "Ask to reset a disturbed axle count."),
    Verb.CONFIRM: ("ConfirmRestart", "Confirm that all trains are standing, after a restart."),
}


class Method(NamedTuple):
    part: Part
    verb: Verb | None = None
    """None for a question."""
    position: Position | None = None
    confirms: bool = False
    """It is a second step, and takes the ticket of the first."""

    @property
    def outputs(self) -> int:
        return len(self.part.parts[-1].attributes["Value"].Value)


def _methods() -> dict[str, dict[str, Method]]:
    result = [
        argument("Accepted", Ids.Boolean, "Whether the interlocking took the command."),
        argument("Reason", Ids.String, "Why it did not."),
    ]
    ticket = argument("Ticket", Ids.String, "What the confirming step needs, if there is to be one.")
    why = [argument("Reason", Ids.String, "Empty if the signal is being told to clear.")]
    found = [("Signals", Method(parts.method(WHY_AT_STOP, "Say why the signal is at stop.", [], why)))]
    for verb in Verb:
        name, description = _COMMANDS[verb]
        if verb in TWO_STEPS:
            methods = [
                Method(parts.method(name, description, [], [*result, ticket]), verb),
                Method(
                    parts.method(f"Confirm{name}", f"Confirm {name}.", [ticket], result), verb, confirms=True
                ),
            ]
        elif verb is Verb.THROW:
            methods = [
                Method(parts.method(f"{name}{label(to)}", f"{description} to {to}.", [], result), verb, to)
                for to in Position
            ]
        else:
            methods = [Method(parts.method(name, description, [], result), verb)]
        groups = [f"{kind.title()}s" for kind in verb.kinds] or [""]
        found += [(group, method) for group in groups for method in methods]
    return {group: {method.part.name: method for each, method in found if each == group} for group in UNKNOWN}


METHODS = _methods()
"""By group and name."""


def type_of(group: str) -> str:
    return f"Types/{group[:-1] or STATION}Type"


def key_variant(key: Key, value: bool | int | str) -> ua.Variant:
    return parts.variant(type(UNKNOWN[key.group][key.field]), value)


class Model:
    def __init__(self, title: str, keys: Iterable[Key], history: bool = True) -> None:
        self.keys = {str(key): key for key in keys}
        """By the id of its variable."""
        self._history = history
        self._parts = {group: self._members(group) for group in UNKNOWN}
        self._parts[""] += (property_("Name", ua.Variant(title, ua.VariantType.String), standard=False),)
        things = dict.fromkeys(key[:2] for key in self.keys.values() if key.group)
        below = {group: {node.id for node in descendants("", "", self._parts[group])} for group in UNKNOWN}
        self.objects: dict[tuple[str, str], str] = {("", ""): STATION}
        """The id of each thing, by group and name."""
        for group, name in things:
            # A signal called 'N/Proceed' must not displace N's variable.
            cuts = [at for at, letter in enumerate(name) if letter == "/"]
            clash = any((group, name[:at]) in things and name[at + 1 :] in below[group] for at in cuts)
            self.objects[group, name] = f"{group}/{name}{'/' * (clash or name.endswith('/'))}"

    def nodes(self) -> Iterator[Node]:
        """Each after its parent and its type."""
        yield from self._types()
        notifier = ua.EventNotifier.SubscribeToEvents.mask
        notifier |= ua.EventNotifier.HistoryRead.mask if self._history else 0
        yield Node(STATION, Ids.ObjectsFolder, object_(STATION, type_of(""), notifier=notifier))
        yield from descendants("", STATION, self._parts[""])
        for folder in *filter(None, UNKNOWN), ALARMS:
            yield Node(folder, STATION, object_(folder, Ids.FolderType))
        for (group, name), identity in self.objects.items():
            if group:
                yield Node(identity, group, object_(name, type_of(group)))
                yield from descendants(f"{group}/{name}/", identity, self._parts[group])

    def _members(self, group: str) -> tuple[Part, ...]:
        variables = [
            parts.variable(
                field,
                parts.variant(type(unknown), unknown),
                data_type(type(unknown)),
                _MEANINGS.get(field, ""),
                self._history,
            )
            for field, unknown in UNKNOWN[group].items()
        ]
        return *variables, *(method.part for method in METHODS[group].values())

    def _types(self) -> Iterator[Node]:
        for kind, members in ENUMERATIONS.items():
            labels = [ua.LocalizedText(label(member)) for member in members]
            fields = [ua.EnumField(number, text, text, text.Text) for number, text in enumerate(labels)]
            attributes = {"IsAbstract": False, "DataTypeDefinition": ua.EnumDefinition(fields)}
            identity = str(data_type(kind))
            part = Part(kind.__name__, ua.NodeClass.DataType, Ids.HasSubtype, attributes=attributes)
            yield Node(identity, Ids.Enumeration, part)
            yield from descendants(f"{identity}/", identity, [property_("EnumStrings", ua.Variant(labels))])
        for group, members_ in self._parts.items():
            yield from _object_type(type_of(group), Ids.BaseObjectType, members_)
        yield from _object_type(
            COMMAND_EVENT,
            Ids.BaseEventType,
            [
                property_("User", ua.Variant(None, ua.VariantType.String), standard=False),
                property_("Via", ua.Variant(None, ua.VariantType.String), standard=False),
                property_("Accepted", ua.Variant(False), standard=False),
            ],
        )


def _object_type(identity: str, base: int, members: Iterable[Part]) -> Iterator[Node]:
    name = identity.rpartition("/")[2]
    yield Node(
        identity, base, Part(name, ua.NodeClass.ObjectType, Ids.HasSubtype, attributes={"IsAbstract": False})
    )
    yield from descendants(f"{identity}/", identity, members, mandatory=True)
