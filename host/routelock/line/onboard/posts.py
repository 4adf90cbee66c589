"""The file of a line's surveyed posts."""

from math import dist
from pathlib import Path

from ...reading import Node, Reader
from .chainage import Post, Survey, in_space

FORMAT = 1
MAX_CHAINAGE = 20_000_000

_SLACK = 5.0
"""Metres by which two posts may disagree with their chainages, beyond a tenth of their spacing."""


def load_survey(path: str | Path) -> Survey:
    """Raises `InputError`, with every mistake."""
    reader = Reader.open(path)
    listed = reader.top("a file of posts", FORMAT, ("posts",)).get("posts")
    nodes = reader.items(listed, "'posts'")
    posts = [_post(reader, node) for node in nodes]
    for node, before, post in zip(nodes[1:], posts, posts[1:], strict=False):
        if before and post:
            _check_spacing(reader, node, before, post)
    if listed is not None and len(posts) < 2 and not reader.problems:
        reader.mistake(
            listed, "a line needs two posts or more", "Add '- {at: 0, lat: 48.4, lon: 34.8}' for each."
        )
    reader.finish()
    return Survey([post for post in posts if post])


def _post(reader: Reader, node: Node) -> Post | None:
    fields = reader.fields(node, "a post", ("at", "lat", "lon"))
    at = reader.number(fields.get("at"), "a post's chainage", 0, MAX_CHAINAGE, "metres")
    latitude = reader.number(fields.get("lat"), "a post's latitude", -90, 90, "degrees")
    longitude = reader.number(fields.get("lon"), "a post's longitude", -180, 180, "degrees")
    return None if at is None or latitude is None or longitude is None else Post(at, latitude, longitude)


def _check_spacing(reader: Reader, node: Node, before: Post, post: Post) -> None:
    along = post.chainage - before.chainage
    apart = dist(in_space(before.latitude, before.longitude), in_space(post.latitude, post.longitude))
    this = f"the post at {post.chainage:.12g} m"
    if along <= 0:
        reader.mistake(
            node, f"{this} follows the one at {before.chainage:.12g} m", "List them in rising order."
        )
    elif not apart or abs(apart - along) > along / 10 + _SLACK:
        cause = f"{this} lies {apart:.0f} m from the one before, and not {along:.12g} m"
        reader.mistake(node, cause, "Check its figures, or add posts between the two if the line curves.")
