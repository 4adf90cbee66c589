"""Telling which of a board's two paths is lost. It raises alarms, and decides nothing."""

from micropython_oc.link import TIMEOUT_MS

# An answer that takes longer shows a path that could not keep the link up by itself.
_SLOWEST_MS = TIMEOUT_MS // 2
# A gap in which neither path spoke counts against them for no more than this.
_LONGEST_GAP_MS = 200
# So that a path which comes and goes has one alarm, and not many.
_STEADY_MS = 1000


class PathWatch:
    """A path is judged by the other. While both are silent, that is the link's trouble, and not a path's."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self.lost = [False, False]
        self._heard_at: int | None = None
        self._silent_ms = [0, 0]
        self._failed_at = [0, 0]

    def hear(self, path: int, round_trip_ms: int, now: int) -> bool:
        """An authentic answer has come. True if that changes `lost`."""
        if round_trip_ms > _SLOWEST_MS:
            return False
        other, before = 1 - path, self.lost.copy()
        if self._heard_at is not None:
            self._silent_ms[other] += min(now - self._heard_at, _LONGEST_GAP_MS)
        self._heard_at, self._silent_ms[path] = now, 0
        if self._silent_ms[other] >= TIMEOUT_MS:
            self.lost[other], self._failed_at[other] = True, now
        if now - self._failed_at[path] >= _STEADY_MS:
            self.lost[path] = False
        return self.lost != before
