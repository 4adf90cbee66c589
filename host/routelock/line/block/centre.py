"""The radio block centre, with no I/O: the interlocking's values, datagrams and time are handed in."""

from collections.abc import Mapping
from math import inf

from ...central.status import Key, Value
from ...routes import RouteTable
from ...station import RadioBlock
from ...station.radio_block_model import RADIO_TIMEOUT_MS
from .authority import Walk
from .messages import TrackMap
from .outlook import Outlook
from .session import CentreEnd
from .trains import Known, Traffic

_LONGEST_RUN_MS = 3 * RADIO_TIMEOUT_MS
"""From a train's last report until it surely stands: the timeout, and the time to brake."""


class BlockCentre:
    """It only reads the interlocking. `receive` what has arrived, then `step`, a few times a second."""

    def __init__(self, table: RouteTable, rules: RadioBlock | None = None) -> None:
        self.rules = rules or table.station.radio_block
        self.track_map = TrackMap(table.station)
        self.ends: dict[str, CentreEnd] = {}
        self._outlook = Outlook(table)
        self._traffic = Traffic()
        self._trains: dict[str, Known] = {}
        self._departed: list[Known] = []

    def register(self, name: str, key: bytes, seed: bytes) -> None:
        """`seed` must never have been used before."""
        self.ends[name] = CentreEnd(self.track_map, key, seed)

    def deregister(self, name: str, handed_over: bool = False) -> None:
        """`handed_over` is the neighbouring line's word that all of the train has arrived there."""
        del self.ends[name]
        if train := self._trains.pop(name, None):
            if handed_over and train.report.complete:
                train.tail = inf
                train.swept = train.swept[0], inf
            self._departed.append(train)

    def receive(self, name: str, datagram: bytes, now: int) -> None:
        end = self.ends[name]
        if report := end.receive(datagram, now):
            train = self._trains.get(name)
            if train is None or train.report.mission != report.mission:
                if train:
                    train.leave()
                train = self._trains[name] = Known(report, self._traffic)
            train.hear(report, self._outlook, now, end.link.proved_at)

    def step(self, values: Mapping[Key, Value], now: int) -> list[tuple[str, bytes]]:
        """The frames to send, each with its train."""
        outlook = self._outlook
        outlook.read(values, now)
        frames = [(name, frame) for name in self.ends if (frame := self._serve(name, now))]
        while self._departed:
            self._departed.pop().leave()
        for name, train in list(self._trains.items()):
            # By now it stands, as the interlocking itself takes it to, and its section protects it.
            if now - train.heard_at > max(outlook.station.timers.approach_train, _LONGEST_RUN_MS):
                self._trains.pop(name).leave()
            else:
                train.shed(outlook)
        return frames

    def _serve(self, name: str, now: int) -> bytes | None:
        end, train = self.ends[name], self._trains.get(name)
        if train is None:
            return end.ask(now)
        # The walk is made even for a silent train, which would otherwise miss what is proved meanwhile.
        authority = Walk(train, self._traffic, self._outlook, self.rules).authority()
        if not (train.fresh(now) and end.link.up):
            return end.ask(now)
        if offered := end.offer(authority, now):
            train.grant(offered[0], authority.end)
        return offered[1] if offered else None
