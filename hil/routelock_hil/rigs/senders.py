"""For whatever stands between a board and its controllers, and must take each answer back to the right one."""

from typing import Generic, TypeVar

from micropython_oc import frame

Address = TypeVar("Address")

_SESSIONS_KEPT = 4


class Senders(Generic[Address]):
    """Of one board's frames. Both controllers of a pair may speak to it in the same instant."""

    def __init__(self) -> None:
        self._by_session: dict[bytes, Address] = {}
        self.latest: Address | None = None

    def note(self, datagram: bytes, sender: Address) -> None:
        self.latest = self._by_session[frame.session(datagram)] = sender
        if len(self._by_session) > _SESSIONS_KEPT:
            del self._by_session[next(iter(self._by_session))]

    def of(self, answer: bytes) -> Address | None:
        """Whose session it echoes. One that was damaged on its way goes to whoever spoke last."""
        return self._by_session.get(frame.echoed_session(answer), self.latest)
