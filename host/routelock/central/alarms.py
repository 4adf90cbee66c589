"""The alarm list. The control process keeps it, and each gateway follows it from the same events."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from .status import Event, EventKind


@dataclass(frozen=True)
class Alarm:
    id: str
    """The same whenever this thing has this trouble, such as `Points/P1/detection`."""
    text: str
    about: tuple[str, str]
    raised_at: float
    """Seconds since 1970, for people only."""
    active: bool = True
    acknowledged: bool = False


class AlarmList(dict[str, Alarm]):
    """By id. An alarm leaves it once it has both ended and been acknowledged."""

    def forget_ended(self) -> None:
        for alarm in [alarm for alarm in self.values() if not alarm.active]:
            del self[alarm.id]

    def follow(self, events: Iterable[Event], time: float) -> None:
        for event in events:
            if event.kind is EventKind.ALARM:
                self[event.alarm] = Alarm(event.alarm, event.text, event.about, time)
            elif alarm := self.get(event.alarm):
                alarm = self[alarm.id] = replace(
                    alarm,
                    active=alarm.active and event.kind is not EventKind.CLEARED,
                    acknowledged=alarm.acknowledged or event.kind is EventKind.ACKNOWLEDGED,
                )
                if alarm.acknowledged and not alarm.active:
                    del self[alarm.id]
