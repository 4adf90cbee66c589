"""Deriving one train's movement authority: a walk along its way, up to the first thing that bars it."""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil, floor, inf

from ...station import LINE, BlockMode, RadioBlock, Signal, Track
from .messages import MAX_RESTRICTIONS, MovementAuthority, Restriction
from .outlook import Outlook
from .session import MARGIN
from .trains import POSITION_ERROR, TAIL_ERROR, Known, Leg, Traffic

HORIZON = 8000.0
"""Metres ahead beyond which no further section is granted. It is more than the longest braking distance."""


class Walk:
    def __init__(self, train: Known, traffic: Traffic, outlook: Outlook, rules: RadioBlock) -> None:
        self._train, self._traffic, self._outlook, self._rules = train, traffic, outlook, rules
        self._station = outlook.station
        self._granted = train.granted
        self._may_have_passed = min(self._granted, train.reach(outlook.now))
        self._doubts: list[float] = []
        self._vouched: tuple[str, ...] = ()
        """The sections that the last signal proves clear."""
        self._close_up = False
        self._entry = -inf
        """Where the way enters the section that the walk has come to, unless the head is in it."""
        self._inside = True
        """Whether the head is in that section, or may be."""
        self._home = ""

    def authority(self) -> MovementAuthority:
        train = self._train
        self._withdraw_proof()
        end = self._end()
        if end < train.head:  # Else it would move with every rounding of a standing train's position.
            end = min(train.head, train.report.holds)
        restrictions = self._restrictions(end)
        if len(restrictions) > MAX_RESTRICTIONS:
            end = min(end, restrictions[MAX_RESTRICTIONS].start - MARGIN)
        doubt = (self._doubts[0], self._doubts[-1]) if self._doubts else None
        return MovementAuthority(
            end, tuple(restrictions[:MAX_RESTRICTIONS]), doubt, self._close_up, mission=train.report.mission
        )

    def _withdraw_proof(self) -> None:
        """Something else has come into a section ahead. The train may yet get there unheard, and would hide it."""
        train, outlook = self._train, self._outlook
        for rear, leg in pairwise(train.path):
            ahead = train.head < leg.start < train.free_to and leg.section != rear.section
            if ahead and leg.section in outlook.occupied and not self._is_following(leg):
                # A follower may enter just before its leader leaves, and the section then never clears.
                leader = train.leaders.get(leg.section)
                followed = leader is not None and leader.report.complete
                reported_since = not followed and outlook.occupied_since(leg.section) < train.taken_after
                if reported_since or leg.start >= self._may_have_passed:
                    train.free_to, train.behind_train = leg.start, False
                    train.leaders.pop(leg.section, None)

    def _end(self) -> float:
        train, last = self._train, None
        for leg in self._legs():
            if last is None:
                self._home = leg.section
                if self._outlook.directed((leg.rear, leg.element), against=True):
                    return train.head
            elif not self._may_enter(leg, leg.section != last.section):
                return leg.start - MARGIN
            if (end := min(self._end_of_proof(leg), self._end_before_others(leg))) < inf:
                return end
            last = leg
        if last is None:
            return train.head
        return last.end + HORIZON if last.onward == LINE else last.end - MARGIN

    def _legs(self) -> Iterator[Leg]:
        """From the head on. What has been granted is followed as it was, whatever the points have done since."""
        train = self._train
        names = [leg.element for leg in train.path]
        if names:
            yield from train.path[names.index(train.report.head.element) :]
            while leg := train.extend(self._outlook):
                yield leg

    def _may_enter(self, leg: Leg, new_section: bool) -> bool:
        train = self._train
        if new_section:
            self._entry, self._inside = leg.start, False
            if leg.start > max(train.head + HORIZON, self._granted):
                return False
        signal = self._station.signal_at.get((leg.rear, leg.element))
        passable = not signal or self._may_pass(signal, leg)
        empty = not new_section or self._is_empty(leg) or self._may_follow(leg)
        if passable and empty and self._is_secured(leg):
            return True
        # A train puts signals to stop, occupies sections and releases routes before its report says so.
        if leg.start < self._may_have_passed:
            self._doubts.append(leg.start)
            self._inside = True
            return True
        return False

    def _may_pass(self, signal: Signal, leg: Leg) -> bool:
        outlook = self._outlook
        if not signal.main:
            return outlook.is_set((leg.rear, leg.element))
        self._vouched = ()
        if route := outlook.open_route(signal):
            self._vouched = route.sections
            # Only approach locking outlasts an outage in which the train cannot be told of a cancelled route.
            return route.automatic or self._home in outlook.approach(signal)
        route = outlook.waiting_block(signal) if self._rules.mode is not BlockMode.FIXED else None
        if route is None:
            return False
        held = leg.start < self._granted
        taken = outlook.occupied.intersection(route.must_be_clear)
        passable = all(self._is_explained(section, held) for section in taken) and bool(taken or held)
        self._close_up |= passable
        return passable

    def _is_explained(self, section: str, held: bool) -> bool:
        """By another train that reports itself complete. Silence takes away nothing that is `held` already."""
        return any(
            other.report.complete
            and (held or other.fresh(self._outlook.now))
            and leg.end > other.tail - TAIL_ERROR
            for element in self._station.sections[section]
            for other, leg in self._traffic.others(self._train, element)
        )

    def _is_secured(self, leg: Leg) -> bool:
        """Whether nothing can move the way or be led onto it."""
        outlook, station, joint = self._outlook, self._station, (leg.rear, leg.element)
        if leg.position and not outlook.holds(leg.element, leg.position):
            return False
        if self._inside or outlook.directed(joint) or outlook.is_set(joint):
            return True
        # Plain track with no route, as after a restart: up to a signal either way, no route can lead into it.
        element = station.elements[leg.element]
        return (
            isinstance(element, Track)
            and leg.element not in station.guarded_tracks
            and outlook.unlocked(leg.section)
            and not outlook.directed(joint, against=True)
            and (leg.element, leg.rear) not in station.signal_at
        )

    def _is_empty(self, leg: Leg) -> bool:
        outlook = self._outlook
        vouched = leg.section in self._vouched and leg.section not in outlook.occupied
        return vouched or outlook.settled(leg.section)

    def _may_follow(self, leg: Leg) -> bool:
        """Into a section that is occupied, or only just clear."""
        self._take_over(leg)
        following = self._is_following(leg)
        self._close_up |= following
        return following

    def _is_following(self, leg: Leg) -> bool:
        """The train whose sweep it took over is still complete, and still explains the section."""
        leader = self._train.leaders.get(leg.section)
        if not (leader and leader.report.complete and self._train.free_to > leg.start):
            return False
        return leg.section not in self._outlook.occupied or any(
            each.section == leg.section and each.end > leader.tail - TAIL_ERROR for each in leader.path
        )

    def _take_over(self, leg: Leg) -> None:
        """Join the track that the train ahead has left empty to that which is proved free for this one."""
        train, outlook = self._train, self._outlook
        if self._rules.mode is BlockMode.FIXED or not outlook.directed((leg.rear, leg.element)):
            return
        for leader, theirs in self._traffic.others(train, leg.element):
            shift = leg.start - theirs.start
            first, last = (place + shift for place in leader.swept)
            reliable = theirs.rear == leg.rear and leader.report.complete and leader.fresh(outlook.now)
            if (
                reliable
                and leg.start - 1 <= train.free_to < min(last, leg.end)
                and first <= train.free_to + 1
            ):
                # A sweep proves the track once. Whatever is led onto it may leave wagons there.
                train.prove(min(last, leg.end), behind_train=last < leg.end)
                train.leaders[leg.section] = leader
                leader.swept = train.free_to - shift, leader.swept[1]

    def _end_of_proof(self, leg: Leg) -> float:
        train = self._train
        if self._is_empty(leg):
            train.prove(leg.end)
            train.leaders.pop(leg.section, None)
        else:
            self._take_over(leg)
            self._close_up |= leg.section in train.leaders
        if train.free_to >= leg.end - 1:  # A driver's word is in whole metres.
            train.prove(leg.end)
            return inf
        return self._behind_train(train.free_to, leg) if train.behind_train else train.free_to - MARGIN

    def _end_before_others(self, leg: Leg) -> float:
        """No track is granted twice: another train keeps all from its tail to the end of what it may hold."""
        end = inf
        for other, theirs in self._traffic.others(self._train, leg.element):
            near, far = (
                max(other.tail, theirs.start) - theirs.start,
                min(other.granted, theirs.end) - theirs.start,
            )
            if near >= far:
                continue
            if (theirs.rear, theirs.onward) == (leg.rear, leg.onward):
                # A follower's claim never holds up the train that it follows.
                if leg.start + other.head - theirs.start > self._train.head:
                    end = min(end, self._behind_train(leg.start + near, leg))
            elif (theirs.rear, theirs.onward) != (leg.onward, leg.rear):
                end = min(end, leg.start - MARGIN)
            elif leg.end - near > self._train.head:
                end = min(end, self._behind_train(leg.end - far, leg))
        return end

    def _behind_train(self, place: float, leg: Leg) -> float:
        """Never short of the section's joint, which is where fixed block would end it."""
        if self._rules.mode is BlockMode.VIRTUAL:
            length = leg.end - leg.start
            block = length / ceil(length / self._rules.virtual_block)
            end = leg.start + floor((place - TAIL_ERROR - leg.start) / block) * block - MARGIN
            end = max(end, min(leg.start, place - TAIL_ERROR) - MARGIN)
        else:
            end = place - TAIL_ERROR - self._rules.protection - POSITION_ERROR
        return max(end, self._entry - MARGIN)

    def _restrictions(self, end: float) -> list[Restriction]:
        station, found = self._station, list[Restriction]()
        for leg in self._train.path:
            kmh = station.speed_limit(leg.element, leg.position)
            if kmh < station.radio_block.speed and leg.end > self._train.tail and leg.start < end:
                joins = found and (found[-1].end, found[-1].kmh) == (leg.start, kmh)
                found.append(Restriction(found.pop().start if joins else leg.start, leg.end, kmh))
        return found
