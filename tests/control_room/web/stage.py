"""The page's real server on a real broker, with a world whose truth the test writes."""

import http.client
import json
import threading
import time
from contextlib import closing, contextmanager
from dataclasses import asdict, replace
from urllib.parse import urlsplit

from railcab.bus import live
from railcab.bus.address import parse_url
from railcab.bus.live_connection import LiveConnection
from railcab.bus.topics import Topics
from railcab.runners.host import Host
from railcab.runners.realtime.page_link import PageLink
from railcab.world.setups import commission, survey
from tests.control_room.web.browser import PATIENCE
from tests.railcab.recording.synthetic import scenario, ticks

TOKEN = "the-runs-token"
TOPICS = Topics("stage")


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return result


class Stage:
    def __init__(self, address):
        self.cast(["a", "b"])
        self.commands = []
        self.silent = False
        self.refusal = None
        self.bus = LiveConnection(address, [TOPICS.operator], (TOPICS.world, b""))
        self.link = PageLink(address, TOPICS.run, "127.0.0.1", 0, TOKEN, None, lambda: self.host)
        self.origin = self.link.url.partition("/#")[0]
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._play)
        self._thread.start()

    def cast(self, names, session="first"):
        vehicles = [{"id": name, "position": 450 - 7 * place} for place, name in enumerate(names)]
        run = scenario(vehicles=vehicles)
        self.host = Host(commission(run, survey(run))["control_room"])
        rows = [asdict(row) for row in list(ticks(10, names))[-1]]
        self.truth = live.Truth(session, "staged", 0, 0.0, None, 0, 0, rows, [9, 10], [40], [], [], [])

    def show(self, run, rows, sections):
        """One moment of another scenario."""
        self.host = Host(commission(run, survey(run))["control_room"])
        self.truth = replace(
            self.truth, session=run.name, vehicles=rows, live_sections=sections, dead_sections=[]
        )
        until(lambda: self.state()["truth"]["session"] == run.name)

    def ask(self, path, body=None, **changes):
        """The status and the JSON. A header that is changed to None is left out."""
        headers = {"Authorization": f"Bearer {TOKEN}", "Origin": self.origin} | changes
        headers = {name: value for name, value in headers.items() if value is not None}
        with closing(http.client.HTTPConnection(urlsplit(self.origin).netloc, timeout=PATIENCE)) as server:
            text = json.dumps(body) if isinstance(body, dict) else body
            server.request("GET" if body is None else "POST", path, text, headers)
            response = server.getresponse()
            return response.status, json.load(response)

    def state(self):
        return self.ask("/api/state")[1]

    def command(self, body):
        """As `ask`, but it outlasts a moment in which a busy machine makes the data stale."""
        return until(lambda: (answer := self.ask("/api/command", body))[0] != 503 and answer)

    def close(self):
        self._over.set()
        self._thread.join()
        self.link.close()
        self.bus.close()

    def _play(self):
        receipts, tick = [], 0
        while not self._over.wait(0.1):
            for topic, payload in self.bus.receive(0.0):
                if topic == TOPICS.operator:
                    self.commands.append(command := live.OPERATOR_COMMAND.decode(payload))
                    receipts.append(live.Receipt(command.id, self.refusal))
            if not self.silent:
                tick += 2
                truth = replace(self.truth, tick=tick, t=tick / 20, receipts=receipts)
                self.bus.publish(TOPICS.truth, live.TRUTH.encode(truth))


@contextmanager
def staged(broker_url):
    with closing(Stage(parse_url(broker_url))) as stage:
        until(lambda: stage.state()["trouble"] is None)
        yield stage
