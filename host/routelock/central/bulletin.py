"""The published values and standing alarms, and what has changed in them since that was last taken."""

from .status import Event, EventKind, Key, Value


class Bulletin:
    def __init__(self) -> None:
        self.values: dict[Key, Value] = {}
        self._alarms: dict[Key, str] = {}
        self._changes: dict[Key, Value] = {}
        self._events: list[Event] = []

    def put(self, key: Key, value: Value) -> None:
        if self.values.get(key) != value:
            self.values[key] = self._changes[key] = value

    def count(self, field: str, more: int) -> None:
        key = Key("", "", field)
        self.put(key, int(self.values[key]) + more)

    def alarm(self, identity: Key, active: bool, text: str) -> None:
        """`identity` names the thing, and the kind of trouble."""
        about = identity.group, identity.name
        if identity in self._alarms and not (active and self._alarms[identity] == text):
            self._events.append(Event(EventKind.CLEARED, self._alarms.pop(identity), about, str(identity)))
        if active and identity not in self._alarms:
            self._alarms[identity] = text
            self._events.append(Event(EventKind.ALARM, text, about, str(identity)))

    def _put_all(self, group: str, name: str, **fields: Value) -> None:
        for field, value in fields.items():
            self.put(Key(group, name, field), value)

    def _take_news(self) -> tuple[dict[Key, Value], list[Event]]:
        news = self._changes, self._events
        self._changes, self._events = {}, []
        return news
