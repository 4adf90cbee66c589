"""The controls of a simulated field. They are scenario steps, passed on to the process that plays it."""

import asyncio
from dataclasses import replace
from functools import partial

from aiohttp import web

from ...central import Reply
from ...central.feed import Message, encode
from ...logic import Reason
from ..mirror import Mirror
from ..setup import GatewaySetup
from .context import HUB, MIRROR, SETUP, answer, body_of, caller_of, in_background
from .hub import HEARTBEAT_S
from .options import VIA, Options

_FIELD = web.AppKey("field", Mirror)
_MAX_STEP_BYTES = 2000
_MAX_NESTING = 100
_MAX_NAME = 250
_CHART_PX = 120, 4000

routes = web.RouteTableDef()


def offered(setup: GatewaySetup[Options]) -> bool:
    return setup.options.simulator is not None


def install(app: web.Application) -> None:
    setup = app[SETUP]
    assert setup.options.simulator
    app[_FIELD] = Mirror(replace(setup, feed=setup.options.simulator))
    app.add_routes(routes)
    in_background(app, partial(_listen, app[_FIELD]))
    in_background(app, partial(_watch, app))


@routes.post("/api/simulation/step")
async def step(request: web.Request) -> web.Response:
    data = await body_of(request)
    line = encode(data)
    if len(line) > _MAX_STEP_BYTES or line.count(b"{") + line.count(b"[") > _MAX_NESTING:
        raise web.HTTPBadRequest(text="the step is too long")
    reply = await _act(request, {"ask": "step", "step": data})
    if reply.accepted:
        user = caller_of(request).user
        request.app[MIRROR].note(f"simulated {_words(data)} ({user})", user, VIA)
    return answer(reply)


@routes.post("/api/simulation/save")
async def save(request: web.Request) -> web.Response:
    return answer(await _act(request, {"ask": "save"}))


@routes.get("/api/simulation/saved")
async def saved(request: web.Request) -> web.Response:
    """The scenario, or null while it is being made."""
    return web.json_response(await request.app[_FIELD].ask({"ask": "saved"}))


@routes.get("/api/simulation/faults")
async def faults(request: web.Request) -> web.Response:
    kind, name = request.query.get("kind", "")[:20], request.query.get("name", "")[:_MAX_NAME]
    return web.json_response(
        await request.app[_FIELD].ask({"ask": "faults", "kind": kind, "name": name}) or []
    )


@routes.get("/api/simulation/train-faults")
async def train_faults(request: web.Request) -> web.Response:
    train = request.query.get("train", "")[:_MAX_NAME]
    return web.json_response(await request.app[_FIELD].ask({"ask": "train-faults", "train": train}) or [])


@routes.get("/api/simulation/charts")
async def charts(request: web.Request) -> web.Response:
    """An equipped train's, as SVG. Null for any other name."""
    try:
        size = [
            min(max(int(request.query[side]), _CHART_PX[0]), _CHART_PX[1]) for side in ("width", "height")
        ]
    except (KeyError, ValueError):
        raise web.HTTPBadRequest(text="'width' and 'height' must be whole numbers") from None
    train = request.query.get("train", "")[:_MAX_NAME]
    return web.json_response(await request.app[_FIELD].ask({"ask": "charts", "train": train, "size": size}))


async def _act(request: web.Request, asked: Message) -> Reply:
    if refusal := caller_of(request).refusal():
        return refusal
    problem = await request.app[_FIELD].ask(asked)
    if problem is None:
        problem = "the simulation did not answer"
    return Reply(False, (Reason(problem),)) if problem else Reply(True)


def _words(data: object) -> str:
    if isinstance(data, dict):
        return " ".join(f"{key} {_words(value)}" for key, value in data.items())
    return str(data)


async def _listen(field: Mirror) -> None:
    async for _ in field.updates():
        pass


async def _watch(app: web.Application) -> None:
    line = None
    while True:
        if app[HUB].outboxes:
            state = await app[_FIELD].ask({"ask": "state"}) or {}
            # Authorities that can no longer be confirmed are taken off the diagram.
            line = state.pop("line", None if line is None else [])
            app[HUB].publish("line", line)
            if state:
                app[HUB].publish("simulation", state)
        await asyncio.sleep(HEARTBEAT_S)
