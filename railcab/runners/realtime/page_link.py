"""Joins the control room's page to the bus: the world's truth goes out to it, and its commands come in.

It has a thread and a connection of its own, so that no browser can hold up the control room's node.
"""

import asyncio
import json
import logging
import secrets
import ssl
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, get_args

import aiomqtt

from control_room.node import ControlRoom
from control_room.pending import pending_orders
from control_room.web.access import Access
from control_room.web.server import Command, CommandError, bind, serving
from railcab.bus import live
from railcab.bus.address import Address
from railcab.bus.live_connection import KEEP_ALIVE
from railcab.bus.topics import Topics
from railcab.bus.wire import MalformedError
from railcab.runners.host import Host
from railcab_core.messages.plant import OrderKind
from railcab_core.messages.radio import CONTROL_ROOM, NEVER, TRACK
from railcab_core.messages.setup import ControlRoomSetup
from railcab_core.track.shape import drawing

STALE = 1.5  # s without truth after which it is stale; under the 2 s for which the world accepts a command
RECEIPT_PATIENCE = 5.0  # s
RETRY = 1.0  # s
INBOX = 16  # truths; beyond that, those that come are dropped
MAX_WAITING = 30  # commands without a receipt; a truth repeats no more receipts than this

_QUIET = logging.Logger("page", logging.CRITICAL)  # the page itself tells of a broker that is lost


class PageLink:
    """Serves the page at `url` until it is closed. Raises OSError if the port cannot be had."""

    def __init__(
        self,
        address: Address,
        run: str,
        host: str,
        port: int,
        token: str,
        public_url: str | None,
        get_host: Callable[[], Host | None],
    ) -> None:
        self._listener = bind(host, port)
        self._access = Access(host, self._listener.getsockname()[1], token, public_url)
        self.url = self._access.url
        self._feed = _BusFeed(address, Topics(run), get_host)
        self._loop = asyncio.SelectorEventLoop()
        self._closing = asyncio.Event()
        self._thread = threading.Thread(target=self._run, name="page", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """A thread that hangs in a name look-up is left."""
        with suppress(RuntimeError):  # closed already
            self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join(2.0)

    def _run(self) -> None:
        with self._listener, asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._serve())

    async def _serve(self) -> None:
        async with serving(self._listener, self._access, self._feed):
            following = asyncio.create_task(self._feed.follow())
            await self._closing.wait()
            following.cancel()


class _BusFeed:
    def __init__(self, address: Address, topics: Topics, get_host: Callable[[], Host | None]) -> None:
        self._address = address
        self._topics = topics
        self._get_host = get_host
        self._client: aiomqtt.Client | None = None
        self._truth: live.Truth | None = None
        self._heard = 0.0
        self._shown: dict[str, Any] = {"truth": None, "reports": {}, "pending": []}
        self._ordered: list[dict[str, Any]] = []  # pending orders that the node holds ...
        self._unseen: list[tuple[int, dict[str, Any]]] = []  # ... and those that it has yet to see, by tick
        self._dropped = 0
        self._news = asyncio.Event()
        self._waiting: dict[str, tuple[Command, asyncio.Future[str | None]]] = {}

    def state(self) -> dict[str, Any]:
        age = None if self._truth is None else round(time.monotonic() - self._heard, 3)
        return {"trouble": self._trouble(), "age": age, "dropped": self._dropped, **self._shown}

    def layout(self) -> dict[str, Any] | None:
        host = self._get_host()
        if host is None or not isinstance(setup := host.setup, ControlRoomSetup):
            return None
        return {
            **drawing(setup.site.track, setup.fleet),
            "vehicles": [{"name": cab.name, "length": cab.type.length} for cab in setup.fleet],
            "stations": [TRACK, CONTROL_ROOM],
            "stale_link": setup.site.stale_ticks * setup.site.step,
        }

    async def changed(self) -> None:
        await self._news.wait()

    async def command(self, command: Command) -> None:
        client, truth = self._client, self._truth
        if (trouble := self._trouble()) or client is None or truth is None:
            raise CommandError(503, f"Not sent. {trouble}")
        if command.session not in (None, truth.session):
            raise CommandError(409, "Not sent. It was meant for a run that has ended.")
        if len(self._waiting) >= MAX_WAITING:
            raise CommandError(429, "Not sent. Too many commands are waiting for the world.")
        tick = truth.tick if command.tick is None else min(command.tick, truth.tick)
        stamped = live.OperatorCommand(secrets.token_hex(8), truth.session, tick, command.event, command.lift)
        try:
            payload = live.OPERATOR_COMMAND.encode(stamped)
            live.OPERATOR_COMMAND.decode(payload)  # the world gives no receipt for what it cannot read
        except ValueError as error:
            raise CommandError(400, f"The command cannot be read: {error}") from None
        receipt: asyncio.Future[str | None] = asyncio.get_running_loop().create_future()
        self._waiting[stamped.id] = command, receipt
        try:
            async with asyncio.timeout(RECEIPT_PATIENCE):
                await client.publish(self._topics.operator, payload)
                refusal = await receipt
        except (aiomqtt.MqttError, TimeoutError):
            raise CommandError(
                504, "No receipt came. The log will show whether it was carried out; it is not sent again."
            ) from None
        finally:
            del self._waiting[stamped.id]
        if refusal is not None:
            raise CommandError(422, refusal)

    async def follow(self) -> None:
        """Each connection has a new client, so nothing that the last one left unsent goes out."""
        while True:
            with suppress(aiomqtt.MqttError, OSError):
                async with self._new_client() as client:
                    await client.subscribe(self._topics.truth)
                    self._client = client
                    async for message in client.messages:
                        if not message.retain:
                            self._take(message.payload)
            self._client = None
            await asyncio.sleep(RETRY)

    def _new_client(self) -> aiomqtt.Client:
        address = self._address
        client = aiomqtt.Client(
            address.host,
            address.port,
            username=address.username,
            password=address.password,
            identifier=f"railcab{secrets.token_hex(8)}",
            tls_context=ssl.create_default_context(cafile=address.ca_file) if address.tls else None,
            keepalive=KEEP_ALIVE,
            timeout=KEEP_ALIVE,
            max_queued_incoming_messages=INBOX,
            logger=_QUIET,
        )
        client.pending_calls_threshold = MAX_WAITING
        return client

    def _trouble(self) -> str | None:
        if self._client is None:
            return "The control room cannot reach the broker."
        if self._truth is None:
            return "The world has not started yet."
        return "The world is silent." if time.monotonic() - self._heard > STALE else None

    def _take(self, payload: bytes) -> None:
        try:
            truth = live.TRUTH.decode(payload)
            if not all(isinstance(row.get("vehicle"), str) for row in truth.vehicles):
                raise MalformedError("a vehicle has no name")
            shown: dict[str, Any] = {
                "truth": live.TRUTH.adapter.dump_python(truth, mode="json", exclude={"receipts"}),
                "reports": self._reports(truth.tick),
            }
            json.dumps(shown["truth"]["faults"], allow_nan=False)  # the form does not look inside their keys
        except (ValueError, OverflowError):
            self._dropped += 1
            return
        if self._truth is not None and self._truth.session != truth.session:
            self._ordered, self._unseen = [], []
        for receipt in truth.receipts:
            command, waiting = self._waiting.get(receipt.id, (None, None))
            if command is not None and waiting is not None and not waiting.done():
                waiting.set_result(receipt.error)
                if receipt.error is None and (order := _as_order(command.event, truth)) is not None:
                    self._unseen.append((truth.tick, order))
        shown["pending"] = self._pending()
        self._truth, self._shown, self._heard = truth, shown, time.monotonic()
        self._news.set()
        self._news.clear()

    def _pending(self) -> list[dict[str, Any]]:
        """While the control room's node is down or reads its orders back, what was pending stays so."""
        host = self._get_host()
        if host is not None and isinstance(node := host.node, ControlRoom) and node.up_to != NEVER:
            self._unseen = [(tick, order) for tick, order in self._unseen if tick > node.up_to]
            self._ordered = [
                {"do": order.do, "t": round(order.tick * host.setup.site.step, 6), "vehicles": order.vehicles}
                for order in pending_orders(node)
            ]
        return self._ordered + [order for _, order in self._unseen]

    def _reports(self, tick: int) -> dict[str, dict[str, Any]]:
        """What each vehicle last told the control room by radio."""
        host = self._get_host()
        if host is None or not isinstance(node := host.node, ControlRoom):
            return {}
        return {
            name: {
                "link_age": round(max(0, tick - beacon.tick) * host.setup.site.step, 6),
                "status": beacon.status,
                "emergency": beacon.emergency,
                "leader": beacon.leader,
            }
            for name, beacon in node.fleet.beacons.copy().items()  # the node's thread adds to them
        }


def _as_order(event: dict[str, Any], truth: live.Truth) -> dict[str, Any] | None:
    """None for an event that needs no radio. The world has accepted it, so its keys are sound."""
    do, vehicle = event.get("do"), event.get("vehicle")
    if do not in get_args(OrderKind) or (do in ("emergency_stop", "resume") and vehicle is not None):
        return None
    names = event.get("vehicles") or [row["vehicle"] for row in truth.vehicles]
    return {"do": do, "t": truth.t, "vehicles": list(map(str, names if vehicle is None else [vehicle]))}
