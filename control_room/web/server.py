"""The page's HTTP server. It knows the run only as a `Feed`. docs/control-room.md lists the routes."""

import asyncio
import json
import logging
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from importlib.resources import files
from pathlib import PurePath
from typing import Any, NoReturn, Protocol

from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler

from control_room.web.access import Access

MAX_BODY = 8192  # bytes of a command
MAX_STREAMS = 32
HEARTBEAT = 0.5  # s after which a stream repeats the state, so that its reader can tell silence from loss
STUCK = 10.0  # s after which a peer that neither reads nor finishes writing is dropped

_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True, slots=True)
class Command:
    """An `event` or a fault to `lift`. `session` and `tick` name the truth on which its sender acted."""

    event: dict[str, Any]
    lift: int | None
    session: str | None
    tick: int | None


class CommandError(Exception):
    """A command that is not known to have been carried out, with the HTTP status that says why."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Feed(Protocol):
    def state(self) -> dict[str, Any]:
        """How things stand. Its `trouble` is None while the data is fresh."""

    def layout(self) -> dict[str, Any] | None:
        """The track's shape and the fleet, once they are known."""

    async def changed(self) -> None:
        """Return when there is a new state."""

    async def command(self, command: Command) -> None:
        """Return once the world has carried it out, or raise CommandError."""


def bind(host: str, port: int) -> socket.socket:
    """Raises OSError."""
    return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)


@asynccontextmanager
async def serving(listener: socket.socket, access: Access, feed: Feed) -> AsyncIterator[None]:
    routes = _Routes(access, feed)
    app = web.Application(middlewares=[routes.protection], client_max_size=MAX_BODY)
    app.on_response_prepare.append(_add_headers)
    app.add_routes(
        [
            web.get("/health", routes.health),
            web.get("/api/state", routes.state),
            web.get("/api/layout", routes.layout),
            web.get("/api/stream", routes.stream, allow_head=False),
            web.post("/api/command", routes.command),
            web.get("/{name:[^/]*}", routes.file),
        ]
    )
    # aiohttp logs a malformed request with a traceback and its text, which may hold the token.
    logging.getLogger("aiohttp.server").addFilter(_is_own_fault)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.1)
    await runner.setup()
    try:
        await web.SockSite(runner, listener).start()
        yield
    finally:
        await runner.cleanup()


class _Routes:
    def __init__(self, access: Access, feed: Feed) -> None:
        self._access = access
        self._feed = feed
        self._streams = 0
        self._files = {
            file.name: (file.read_bytes(), _TYPES[suffix])
            for file in (files("control_room.web") / "static").iterdir()
            if (suffix := PurePath(file.name).suffix) in _TYPES
        }

    @web.middleware
    async def protection(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        access, headers = self._access, request.headers
        host = headers.get("Host", "")
        if request.path != "/health" and not access.knows_host(host):
            return _refusal(
                403, "The control room does not go by that name. Use the address that it printed."
            )
        if request.path.startswith("/api/") and not access.knows_bearer(headers.get("Authorization", "")):
            refusal = _refusal(401, "The run's token is missing or wrong. Use the address that was printed.")
            refusal.headers["WWW-Authenticate"] = "Bearer"
            return refusal
        if request.method == "POST" and not access.knows_origin(headers.get("Origin", ""), host):
            return _refusal(403, "A command must carry the page's own Origin.")
        return await handler(request)

    async def file(self, request: web.Request) -> web.Response:
        if (found := self._files.get(request.match_info["name"] or "index.html")) is None:
            return _refusal(404, "There is no such page.")
        return web.Response(body=found[0], content_type=found[1], charset="utf-8")

    async def health(self, _: web.Request) -> web.Response:
        return web.json_response({"live": self._feed.state()["trouble"] is None})

    async def state(self, _: web.Request) -> web.Response:
        return web.json_response(self._feed.state())

    async def layout(self, _: web.Request) -> web.Response:
        if (layout := self._feed.layout()) is None:
            return _refusal(503, "No world has called the control room yet.")
        return web.json_response(layout)

    async def stream(self, request: web.Request) -> web.StreamResponse:
        """Each reader gets the newest state when it is ready for one, so nothing queues behind a slow one."""
        if self._streams >= MAX_STREAMS:
            return _refusal(503, f"{MAX_STREAMS} pages are open already. Close one.")
        response = web.StreamResponse(
            headers={"Content-Type": "text/event-stream", "X-Accel-Buffering": "no"}
        )
        self._streams += 1
        try:
            await response.prepare(request)
            while True:
                state = json.dumps(self._feed.state(), separators=(",", ":"))
                async with asyncio.timeout(STUCK):
                    await response.write(f"data: {state}\n\n".encode())
                with suppress(TimeoutError):
                    async with asyncio.timeout(HEARTBEAT):
                        await self._feed.changed()
        except OSError:
            if request.transport is not None:
                request.transport.abort()
            return response
        finally:
            self._streams -= 1

    async def command(self, request: web.Request) -> web.Response:
        try:
            async with asyncio.timeout(STUCK):
                body = await request.read()
        except web.HTTPRequestEntityTooLarge:
            return _refusal(413, f"A command has {MAX_BODY:,} bytes at most.")
        except (OSError, web.RequestPayloadError):
            return _refusal(400, "The command did not arrive whole.")
        try:
            await self._feed.command(_read_command(body))
        except CommandError as error:
            return _refusal(error.status, str(error))
        return web.json_response({"error": None})


def _read_command(body: bytes) -> Command:
    """An event's keys are for the world to judge."""
    try:
        keys = json.loads(body, parse_constant=_not_finite)
        json.dumps(keys, allow_nan=False, ensure_ascii=False).encode()  # refuses 1e999 and half a character
    except (ValueError, RecursionError) as error:
        raise CommandError(400, f"The command is not valid JSON: {error}") from None
    if isinstance(keys, dict):
        session, tick = keys.pop("session", None), keys.pop("tick", None)
        if not isinstance(session, str | None) or not (tick is None or type(tick) is int):
            raise CommandError(400, "'session' and 'tick' must be those of a truth.")
        if "do" in keys and "lift" not in keys:
            if "at" in keys:
                raise CommandError(400, "A command takes effect at once. Leave out 'at'.")
            return Command(keys, None, session, tick)
        if list(keys) == ["lift"] and type(keys["lift"]) is int:
            return Command({}, keys["lift"], session, tick)
    raise CommandError(400, 'A command is a scenario event such as {"do": "resume"}, or {"lift": NUMBER}.')


def _not_finite(name: str) -> NoReturn:
    raise ValueError(f"{name} is not a number")


def _refusal(status: int, message: str) -> web.Response:
    return web.json_response({"error": message}, status=status)


def _is_own_fault(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
