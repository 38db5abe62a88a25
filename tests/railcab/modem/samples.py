"""Messages to send."""

from dataclasses import replace

from railcab.bus.modems import ModemSetup, Slots
from railcab.modem.codec import Codec
from railcab.modem.frame import Sealer
from railcab_core.messages.radio import Beacon, Promise, StatorNeed, StatorPlan, StatorSetting

NODES = ("a", "b", "track", "control_room")
SECRET = "correct horse battery"
TIMEOUT = 10
PLAN = StatorPlan(3, "a", StatorSetting(60.25, 41.5), StatorSetting(55.0, 44.0), 9)
BEACON = Beacon(
    sender="a",
    tick=0,
    to=("b", "track"),
    position=61.5,
    position_error=0.05,
    speed=7.0,
    acceleration=0.25,
    charge=0.9,
    status="ok",
    emergency=False,
    role="front",
    leader="a",
    convoy=20,
    lineup=24,
    order=20,
    promise=Promise(0.6, 140),
    need=StatorNeed(40.0, 30.0, 20.0, 50.0, 35.0, 1500.0),
    master_claim=-1,
    stator=PLAN,
    gap=0.5,
    safe_gap=0.25,
    gap_source="radar",
    lag=0.0,
)


def beacon(tick, **changes):
    return replace(BEACON, tick=tick, **changes)


def modem_setup(name, session="one", slots=(0.1, 0.0, 0.1)):
    peers = tuple(other for other in NODES[:3] if other != name)
    return ModemSetup("none", 115_200, NODES, peers, Slots(*slots), TIMEOUT, session, SECRET)


def sealer(secret=SECRET, session="one"):
    return Sealer(Codec(NODES), secret, session)
