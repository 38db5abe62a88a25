"""Runs amqtt on a loopback port, for one user: the broker for machines without Mosquitto."""

import asyncio
import hmac
import logging
from collections.abc import Callable
from dataclasses import dataclass

from amqtt.broker import Broker
from amqtt.errors import BrokerError
from amqtt.plugins.base import BaseAuthPlugin
from amqtt.session import Session


class RunLogin(BaseAuthPlugin):  # type: ignore[misc]  # amqtt ships no types
    """Admits the run's one user. amqtt's password file costs an Argon2 hash, and 64 MB, for each login."""

    @dataclass
    class Config:
        login: str = ""

    async def authenticate(self, *, session: Session) -> bool:
        session.keep_alive = 0  # it would cost a timer and a task for each packet, and loopback needs none
        offered = f"{session.username}:{session.password}"
        return hmac.compare_digest(offered.encode(), self.config.login.encode())


def serve(port: int, username: str, password: str, listening: Callable[[Callable[[], None]], None]) -> None:
    """Block until the process ends. `listening` is called once. OSError if the broker does not start."""

    async def run() -> None:
        broker = Broker(
            {
                "listeners": {"default": {"type": "tcp", "bind": f"127.0.0.1:{port}"}},
                "plugins": {f"{__name__}.{RunLogin.__name__}": {"login": f"{username}:{password}"}},
            }
        )
        try:
            await broker.start()  # asyncio sets TCP_NODELAY on every connection
        except BrokerError as error:
            raise OSError(str(error.__cause__ or error)) from error
        listening(lambda: None)
        await asyncio.Event().wait()

    logging.disable()  # it logs a traceback for a client that dies; the run reports that in a line
    asyncio.run(run())
