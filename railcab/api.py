"""Running a scenario from Python."""

import os
import warnings
from collections.abc import Callable
from pathlib import Path

from railcab.errors import InputError, InputWarning
from railcab.plugins import Given, load_plugins
from railcab.posix import require_posix
from railcab.reading.hints import show, suggest
from railcab.reading.overrides import Overrides
from railcab.recording import Result
from railcab.runners.inproc import run_inproc
from railcab.runners.lockstep import run_lockstep
from railcab.runners.outcome import Outcome
from railcab.runners.realtime import Live, run_realtime
from railcab.runners.witness import Witness
from railcab.saving import with_saving
from railcab.scenario import Scenario, load_scenario
from railcab.scenario.files import Source
from railcab.scenario.modems import VIRTUAL, Modems
from railcab.world import World

MODES = ("mqtt", "inproc", "realtime")


def run(
    scenario: Source,
    mode: str = "mqtt",
    seed: int | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    overrides: Overrides = (),
    broker: str | None = None,
    report: bool | None = None,
    progress: Callable[[int], None] | None = None,
    live: Live | None = None,
    modems: str | None = None,
    plugins: Given = (),
    cabs_per_process: int = 1,
) -> Result:
    """Run a built-in scenario, a file or a mapping. The result has `summary`, `trace` and `events`.

    `out` is the run folder to write; without it, the run is kept in memory. A folder gets a report unless
    `report` is False. `overrides` are `PATH=VALUE` texts, or a mapping of dotted paths to values. `broker` is
    the URL of an MQTT broker to use in place of the run's own. `progress` is called with the ticks done.
    `live` says how a real-time run is held. `modems="virtual"` puts its radio on emulated serial modems.
    `plugins` are Python files with controllers of your own or, for the mode inproc, their classes.
    `cabs_per_process` lets vehicles share processes in the mode mqtt, which changes nothing in the trace.

    Bad input raises InputError, and leaves nothing behind. A run that fails or breaks returns, with that
    verdict. On Ctrl-C the folder is completed as far as the run got, and KeyboardInterrupt is raised.
    """
    if mode not in MODES:
        raise InputError(f"Unknown mode {show(mode)}. {suggest(mode, MODES)}")
    if mode != "inproc":
        require_posix(f"The mode {mode}", "use --mode inproc here")
    if broker is not None and mode == "inproc":
        raise InputError("The mode inproc uses no broker. Leave out the broker, or use the mode mqtt.")
    if live is not None and mode != "realtime":
        raise InputError("Only the mode realtime has a page or can be endless. Add --mode realtime.")
    if modems not in (None, VIRTUAL):
        raise InputError(f"Unknown modems {show(modems)}. Use {VIRTUAL!r}, or name ports in the scenario.")
    if modems is not None and mode != "realtime":
        raise InputError("Modems work by the wall clock. Add --mode realtime.")
    if isinstance(cabs_per_process, bool) or not isinstance(cabs_per_process, int) or cabs_per_process < 1:
        raise InputError(f"Cabs per process must be a whole number from 1, not {show(cabs_per_process)}.")
    if cabs_per_process > 1 and mode != "mqtt":
        raise InputError("Cabs share processes only in the mode mqtt. Leave out --cabs-per-process.")
    if report and out is None:
        raise InputError("A report is written to a run folder. Give one with `out`.")
    with load_plugins(plugins).in_use() as loaded:
        if loaded.classes and mode != "inproc":
            raise InputError(
                f"The class {loaded.classes[0].__name__} cannot be sent to a cab's own process. "
                'Use mode="inproc", or give the file that defines it.'
            )
        resolved = _fit_modems(load_scenario(scenario, seed=seed, overrides=overrides), mode, modems)
        folder = None if out is None else Path(out)
        result = _record(resolved, mode, folder, broker, progress, live, cabs_per_process)
    if result.folder is not None and (report or report is None):
        from railcab.report import write_report  # Matplotlib is slow to load

        write_report(result.folder)
    return result


def _fit_modems(resolved: Scenario, mode: str, modems: str | None) -> Scenario:
    if modems is not None:
        resolved = resolved.model_copy(
            update={"modems": (resolved.modems or Modems()).emulated(resolved.nodes)}
        )
    elif resolved.modems is not None and (mode != "realtime" or not resolved.modems.ports):
        remedy = (
            "Name their ports, or add --modems virtual" if mode == "realtime" else "They need --mode realtime"
        )
        warnings.warn(f"The scenario's modems are not used. {remedy}.", InputWarning, stacklevel=3)
    return resolved


def _record(
    resolved: Scenario,
    mode: str,
    folder: Path | None,
    broker: str | None,
    progress: Callable[[int], None] | None,
    live: Live | None,
    cabs_per_process: int,
) -> Result:
    world = World(resolved)
    recorder = Witness(resolved, folder, aloud=mode == "realtime")
    try:
        recorder.keep_checkpoints(world.totals, mode)
        if mode == "inproc":
            outcome = run_inproc(world, recorder, progress)
        elif mode == "mqtt":
            outcome = run_lockstep(world, recorder, progress, broker, cabs_per_process)
        else:
            outcome = run_realtime(resolved, world, recorder, progress, broker, live or Live())
        outcome = with_saving(resolved, world, outcome)
    except BaseException as error:
        if world.tick == 0:
            recorder.discard()
        else:  # the trace so far is the best evidence of what went wrong
            recorder.finish(world.totals(), Outcome({}, 0.0, f"{type(error).__name__}: {error}"), mode)
        raise
    result = recorder.finish(world.totals(), outcome, mode)
    if outcome.interrupted:
        raise KeyboardInterrupt
    return result
