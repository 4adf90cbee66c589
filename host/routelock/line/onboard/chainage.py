"""From satellite fixes to metres along the line."""

from collections.abc import Sequence
from enum import StrEnum
from math import cos, radians, sin, sqrt
from typing import NamedTuple

import numpy as np

MAX_OFFSET = 50.0
"""Metres from the line beyond which a fix is not on it."""
MAX_OVERHANG = 2.0
"""Metres beyond the first or last post within which a fix still counts."""

_EQUATOR = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.694_379_990_14e-3
"""Both of WGS 84."""


class Post(NamedTuple):
    chainage: float
    latitude: float
    longitude: float


class Fix(StrEnum):
    GOOD = "good"
    NO_FIX = "no-fix"
    OFF_THE_LINE = "off-the-line"
    SILENT = "silent"


def in_space(latitude: float, longitude: float) -> tuple[float, float, float]:
    """Metres from the Earth's centre. Unlike a map's plane, these hold for a line of any length, anywhere."""
    north, east = radians(latitude), radians(longitude)
    radius = _EQUATOR / sqrt(1 - _ECCENTRICITY_SQUARED * sin(north) ** 2)
    ring = radius * cos(north)
    return ring * cos(east), ring * sin(east), radius * (1 - _ECCENTRICITY_SQUARED) * sin(north)


class Survey:
    """A line, taken to run straight from post to post."""

    def __init__(self, posts: Sequence[Post]) -> None:
        self.posts = tuple(posts)
        places = np.array([in_space(post.latitude, post.longitude) for post in posts]).reshape(-1, 3)
        self._starts, self._chords = places[:-1], np.diff(places, axis=0)
        self._squares = (self._chords**2).sum(axis=1)
        rising = np.diff([post.chainage for post in posts]) > 0
        if len(posts) < 2 or not (self._squares > 0).all() or not rising.all():
            raise ValueError("a survey needs two posts or more, apart, and in order of chainage")

    def chainage(self, latitude: float, longitude: float) -> float | None:
        """Of the nearest place on the line. None for a fix that is off it."""
        arms = np.array(in_space(latitude, longitude)) - self._starts
        shares = np.einsum("ij,ij->i", arms, self._chords) / self._squares
        misses = arms - shares.clip(0, 1)[:, None] * self._chords
        index = int(np.einsum("ij,ij->i", misses, misses).argmin())
        share, length = float(shares[index]), sqrt(self._squares[index])
        overhang = max(-share if index == 0 else 0, share - 1 if index == len(shares) - 1 else 0) * length
        if not np.linalg.norm(misses[index]) <= MAX_OFFSET or overhang > MAX_OVERHANG:
            return None
        near, far = self.posts[index].chainage, self.posts[index + 1].chainage
        return near + min(max(share, 0), 1) * (far - near)

    def place(self, chainage: float) -> tuple[float, float] | None:
        """The latitude and longitude, for a bench that plays the satellites. None beyond the posts."""
        chainages, latitudes, longitudes = zip(*self.posts, strict=True)
        if not chainages[0] <= chainage <= chainages[-1]:
            return None
        east = np.interp(chainage, chainages, np.unwrap(longitudes, period=360))
        return float(np.interp(chainage, chainages, latitudes)), float((east + 180) % 360 - 180)
