"""The standby's check that it could reach the boards. It raises an alarm, and decides nothing."""

from .unit import Unit

_ROUND_MS = 1000
_UNANSWERED = 3
_NAMED = 3


class Pings:
    """Each board is pinged once a round, on every path, and a share of the boards in each cycle."""

    def __init__(self, unit: Unit) -> None:
        self._site = unit.site
        self._links = list(unit.controller.links.values())
        self._cycles_a_round = max(1, _ROUND_MS // unit.cycle_ms)
        self._cycle = 0
        # The very bytes that will answer each board's latest ping, and the same by board.
        self._awaited: dict[bytes, int] = {}
        self._answer_of: dict[int, bytes] = {}
        self._unanswered = {link.board.id: [0] * len(link.board.links) for link in self._links}
        self._unreached: dict[int, str] = {}

    @property
    def trouble(self) -> str:
        if not (named := list(self._unreached.values())):
            return ""
        more = f" and {len(named) - _NAMED} more" if len(named) > _NAMED else ""
        return f"pings get no answer from {', '.join(named[:_NAMED])}{more}"

    def listen(self) -> None:
        """A standby has no link, so anything else is of no use to it."""
        for datagram, path in self._site.from_boards():
            if board := self._awaited.get(datagram):
                self._unanswered[board][path] = 0

    def cycle(self) -> None:
        self.listen()
        self._cycle += 1
        pings = []
        for link in self._links[self._cycle % self._cycles_a_round :: self._cycles_a_round]:
            board = link.board
            # A board that the active controller cannot reach either has an alarm of its own.
            counts = self._unanswered[board.id] if link.online else [0] * len(board.links)
            silent = [board.path_name(path) for path, count in enumerate(counts) if count >= _UNANSWERED]
            if silent:
                by = f" on {silent[0]}" if len(silent) < len(counts) else ""
                self._unreached[board.id] = f"board {board.name}{by}"
            else:
                self._unreached.pop(board.id, None)
            self._unanswered[board.id] = [count + 1 for count in counts]
            ping, answer = link.link.ping(self._cycle)
            self._awaited.pop(self._answer_of.get(board.id, b""), None)
            self._awaited[answer], self._answer_of[board.id] = board.id, answer
            pings.append((board.id, ping))
        self._site.to_boards(pings)
