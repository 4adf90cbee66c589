"""From the feed's updates to entries, which wait here in memory until they are stored."""

from collections import deque
from itertools import islice
from threading import Lock

from ...central import Event, Key
from ...central.feed import Update
from ...central.status import EventKind
from ...reading import format_duration
from .entries import Entry, Kind, Result, State, time_text

MAX_WAITING = 100_000
_BATCH = 200


class Recorder:
    """One thread may `hear` while another takes batches. It does no I/O."""

    def __init__(self, max_waiting: int = MAX_WAITING) -> None:
        self._max_waiting = max_waiting
        self._lock = Lock()
        self._waiting: deque[Entry] = deque()
        self._load = 0
        self._state = State()
        self._heard = 0.0
        self._gap_began: float | None = None
        self._full_since = 0.0
        self._dropped: int | None = None
        """How many, while there is no room."""

    def __len__(self) -> int:
        return len(self._waiting)

    def hear(self, update: Update) -> None:
        with self._lock:
            unbroken = update.takes_over and bool(self._state.values)
            if self._state.values and (update.snapshot or not update.live) and not unbroken:
                self._gap_began = self._heard
                self._add(Entry(self._heard, Kind.GAP, "the central controller was not heard"))
            if not update.live:
                return
            self._make_room()
            if unbroken:
                entries = self._handover(update)
            else:
                entries = self._beginning(update) if update.snapshot else self._news(update)
            for entry in entries:
                self._add(entry)
            self._heard = update.time

    def stop(self) -> None:
        with self._lock:
            lost = f", and {self._dropped} entries were dropped" if self._dropped else ""
            self._keep(Entry(self._heard, Kind.STOP, f"routelock was stopped{lost}"))

    def batch(self) -> tuple[list[Entry], float]:
        """The oldest entries, and the time up to which they are complete. They stay until they are `stored`."""
        with self._lock:
            entries = list(islice(self._waiting, _BATCH))
            return entries, entries[-1].time if len(entries) < len(self._waiting) else self._heard

    def stored(self, count: int) -> None:
        with self._lock:
            for _ in range(count):
                self._load -= _load(self._waiting.popleft())

    def _beginning(self, snapshot: Update) -> list[Entry]:
        """Alarms that were raised while nobody recorded are still in the controller's list."""
        entries = []
        for alarm in snapshot.alarms:
            if alarm.raised_at > self._heard:
                text = f"{alarm.text} (raised at {time_text(alarm.raised_at)})"
                entries += [
                    Entry(snapshot.time, kind, text, Key(*alarm.about, ""), alarm=alarm.id)
                    for kind in ((Kind.ALARM,) if alarm.active else (Kind.ALARM, Kind.CLEARED))
                ]
        state = State(snapshot.values, {alarm.id: alarm.text for alarm in snapshot.alarms if alarm.active})
        text = "recording began" if self._gap_began is None else _resumed(self._gap_began, snapshot.time)
        return [*entries, Entry(snapshot.time, Kind.START, text, state=state)]

    def _handover(self, snapshot: Update) -> list[Entry]:
        """Only what differs. The other controller's alarms go with it."""
        time, state = snapshot.time, self._state
        standing = {alarm.id: alarm for alarm in snapshot.alarms if alarm.active}
        ended = (each for each in state.alarms.items() if each[0] not in standing)
        raised = (alarm for alarm in standing.values() if state.alarms.get(alarm.id) != alarm.text)
        changed = (each for each in snapshot.values.items() if state.values.get(each[0]) != each[1])
        return [
            *(Entry(time, Kind.CLEARED, text, alarm=identity) for identity, text in ended),
            *(Entry(time, Kind.ALARM, it.text, Key(*it.about, ""), alarm=it.id) for it in raised),
            *(Entry(time, Kind.STATE, key=key, value=value) for key, value in changed),
        ]

    def _news(self, update: Update) -> list[Entry]:
        entries = [_entry_of(event, update.time) for event in update.events]
        if (step := round((self._heard - update.time) * 1000)) > 0:
            entries.insert(
                0, Entry(update.time, Kind.NOTE, f"the clock was set back by {format_duration(step)}")
            )
        return entries + [
            Entry(update.time, Kind.STATE, key=key, value=value) for key, value in update.values.items()
        ]

    def _make_room(self) -> None:
        """Begin or end the dropping of entries, between two cycles. The oldest are kept: they show the cause."""
        if self._dropped is None and self._load >= self._max_waiting:
            self._keep(
                Entry(self._heard, Kind.GAP, "the journal could not be written, and its memory was full")
            )
            self._dropped, self._full_since = 0, self._heard
        elif self._dropped is not None and self._load <= self._max_waiting // 2 and self._state.values:
            text = f"{_resumed(self._full_since, self._heard)}; {self._dropped} entries were dropped"
            self._keep(Entry(self._heard, Kind.START, text, state=self._state.copy()))
            self._dropped = None

    def _add(self, entry: Entry) -> None:
        self._state.follow(entry)
        if self._dropped is None:
            self._keep(entry)
        else:
            self._dropped += 1

    def _keep(self, entry: Entry) -> None:
        self._waiting.append(entry)
        self._load += _load(entry)


def _load(entry: Entry) -> int:
    return len(entry.state.values) if entry.state else 1


def _resumed(began: float, ended: float) -> str:
    return f"recording went on after a gap of {format_duration(max(round((ended - began) * 1000), 0))}"


def _entry_of(event: Event, time: float) -> Entry:
    result = None
    if event.kind is EventKind.COMMAND:
        result = Result.ACCEPTED if event.accepted else Result.WAITING if event.waiting else Result.REFUSED
    return Entry(
        time,
        Kind(event.kind),
        event.text,
        Key(*event.about, ""),
        user=event.user,
        via=event.via,
        result=result,
        alarm=event.alarm,
        command=None if event.at_desk else event.command,
    )
