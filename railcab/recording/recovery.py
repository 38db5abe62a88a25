"""Completing the folder of a run whose process was killed, from its last checkpoint."""

import json
import math
from collections import Counter
from contextlib import closing
from importlib.metadata import version
from pathlib import Path
from typing import Any

from railcab.reading.errors import InputError
from railcab.recording.checkpoint import Checkpoint, delete_checkpoint, open_checkpoint
from railcab.recording.columns import SCHEMA, Block
from railcab.recording.couplers import write_couplers
from railcab.recording.digest import Digest
from railcab.recording.folder import CHECKPOINT, EVENTS, SCENARIO, SUMMARY, TRACE, write_whole
from railcab.recording.reading import read_events, reading
from railcab.recording.summary import plain, start_measures
from railcab.recording.trace_file import TraceFile
from railcab.scenario import Scenario, dump_scenario, load_scenario
from railcab.scenario.controller import plugins_unchecked


def complete_run(folder: Path) -> bool:
    """Whether `folder` was that of a killed run, and is now whole. Raises InputError if its run is alive."""
    with reading(folder / CHECKPOINT):
        if (folder / SUMMARY).exists() or not (folder / CHECKPOINT).exists():
            return False
        with open_checkpoint(folder) as checkpoint:
            if (folder / SUMMARY).exists():  # it ended just now
                return False
            _complete(folder, checkpoint)
    delete_checkpoint(folder)
    return True


def _complete(folder: Path, checkpoint: Checkpoint) -> None:
    """The summary comes last, so this can itself be killed and done again."""
    summary = checkpoint.summary
    if (maker := summary["railcab_version"]) != version("railcab"):
        raise InputError(
            f"{folder}: this run was killed under RailCab {maker}. Complete it with that version."
        )
    with plugins_unchecked():
        scenario = load_scenario(folder / SCENARIO)
        if summary["sim_seconds"] > scenario.duration + scenario.step:  # an endless run
            longer = scenario.model_copy(update={"duration": summary["sim_seconds"]})
            write_whole(folder / SCENARIO, dump_scenario(longer))
    summary |= _rewrite_trace(folder, checkpoint, scenario)
    if couplers := checkpoint.couplers():
        write_couplers(folder, couplers)
    _drop_torn_line(folder / EVENTS)
    summary["reasons"] += _later_findings(folder, summary["sim_seconds"])
    write_whole(folder / SUMMARY, json.dumps(summary, indent=2) + "\n")


def _rewrite_trace(folder: Path, checkpoint: Checkpoint, scenario: Scenario) -> dict[str, Any]:
    """Returns the parts of the summary that are worked out from the rows."""
    summary, measures, digest = checkpoint.summary, start_measures(scenario), Digest(SCHEMA.names)
    with closing(TraceFile(folder / TRACE, SCHEMA)) as trace:
        for batch in checkpoint.batches():  # each holds whole ticks
            trace.add(batch)
            block = Block.of(batch)
            digest.update(block)
            measures.add_block(block)
    if digest.hex() != summary["digest"]:
        raise ValueError("its rows do not match its digest")
    totals = {
        name: {key: math.nan if value is None else value for key, value in own.items()}
        for name, own in summary["vehicles"].items()
    }
    overall, vehicles = measures.figures(totals)
    return {"measures": plain(overall), "vehicles": plain(vehicles)}


def _drop_torn_line(path: Path) -> None:
    with path.open("r+b") as file:
        file.truncate(sum(len(line) for line in file if line.endswith(b"\n")))


def _later_findings(folder: Path, end: float) -> list[str]:
    """Events are written at once, so the log can know of a collision that the totals do not."""
    found = Counter(e["kind"] for e in read_events(folder) if e["source"] == "monitor" and e["t"] >= end)
    counts = ", ".join(f"{kind} ({count})" for kind, count in found.items())
    return [f"The event log has later findings, which the totals leave out: {counts}."] if found else []
