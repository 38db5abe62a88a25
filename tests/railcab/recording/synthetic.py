"""Made-up runs, for testing the recorder and the report without a simulation."""

import json
import tempfile
from dataclasses import replace
from pathlib import Path

from railcab.recording import Recorder
from railcab.recording.columns import Block
from railcab.recording.outcome import Outcome
from railcab.recording.packing import RowPacker
from railcab.scenario import load_scenario
from railcab.world.trace import Row, Totals

STEP = 0.05
WHOLE = Outcome({"world": 1}, 0.5)
ROW = Row(
    t=0.0,
    vehicle="a",
    position=60.0,
    speed=8.0,
    acceleration=0.0,
    gap=None,
    gap_source=None,
    thrust=60.0,
    brake_force=0.0,
    charge=0.9,
    transfer_power=200.0,
    stator_current=100.0,
    stator_frequency=40.0,
    secondary_current=10.0,
    secondary_frequency=2.0,
    role="front",
    master=True,
    safe_gap=None,
    promise=None,
    supervised=False,
)


def to_batch(rows):
    packer = RowPacker()
    packer.add(rows)
    return Block.packed(packer).to_batch()


def scenario(**keys):
    vehicles = [{"id": "a", "position": 60}, {"id": "b", "position": 20}]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "example.json")
        path.write_text(json.dumps({"track": "paderborn", "duration": 10, "vehicles": vehicles} | keys))
        return load_scenario(str(path))


def totals(**changes):
    radio = {"sent": 10, "delivered": 9, "lost": 1}
    vehicles = {"a": {"energy_mj": 0.25}, "b": {"energy_mj": 0.125}}
    return replace(Totals(10.0, 0, 0.5, {}, radio, vehicles, {"supply_mj": 0.4, "residual": 1e-4}), **changes)


def ticks(count, names=("a", "b")):
    """Rows by tick, of a convoy that closes up from 40 m to 0.1 m."""
    for tick in range(count):
        t = tick * STEP
        gap = 0.1 + 40 * (1 - tick / count) ** 8
        leader = replace(ROW, t=t, vehicle=names[0], position=60 + 8 * t)
        follower = replace(
            leader,
            gap=gap,
            gap_source="radio" if gap > 5 else "ultrasonic",
            role="rear",
            master=False,
            safe_gap=0.08,
        )
        yield [leader] + [
            replace(follower, vehicle=name, position=leader.position - place * (gap + 3.4))
            for place, name in enumerate(names[1:], 1)
        ]


def record(folder, rows_by_tick=(), events=(), outcome=WHOLE, keys=None, **changes):
    recorder = Recorder(scenario(**(keys or {})), folder)
    end, names = 0.0, {}
    for rows in rows_by_tick:
        recorder.record(rows, [])
        end = rows[-1].t + STEP
        names |= {row.vehicle: {"energy_mj": 0.25} for row in rows}
    recorder.record([], list(events))
    return recorder.finish(totals(**{"sim_seconds": end, "vehicles": names} | changes), outcome, "inproc")
