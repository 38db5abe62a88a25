"""Judging a run against its scenario's expectations, and the summary that records it."""

from __future__ import annotations

import math
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from railcab.recording.folder import FORMAT
from railcab.recording.measures import Measures

if TYPE_CHECKING:
    from railcab.runners.outcome import Outcome
    from railcab.scenario import Scenario
    from railcab.trace import Totals


def start_measures(scenario: Scenario) -> Measures:
    return Measures({v.id: v.cab_type().length for v in scenario.vehicles}, scenario.step)


def summarise(
    scenario: Scenario,
    totals: Totals,
    outcome: Outcome,
    mode: str,
    digest: str,
    measures: Measures | None = None,
) -> dict[str, Any]:
    verdict, reasons = _judge(scenario, totals, outcome)
    fleet, vehicles = (measures or start_measures(scenario)).figures(totals.vehicles)
    summary = {
        "format": FORMAT,
        "name": scenario.name,
        "verdict": verdict,
        "reasons": reasons,
        "collisions": totals.collisions,
        "min_gap": totals.min_gap,
        "violations": totals.violations,
        "mode": mode,
        "seed": scenario.seed,
        "digest": digest,
        "railcab_version": version("railcab"),
        "sim_seconds": totals.sim_seconds,
        "wall_seconds": outcome.wall_seconds,
        "processes": outcome.processes,
        "radio": totals.radio,
        "measures": fleet,
        "vehicles": vehicles,
        "energy": totals.energy,
        **outcome.figures,
    }
    return {key: plain(value) for key, value in summary.items()}


def plain(value: object) -> Any:
    """A copy of `value` as strict JSON holds it: lists for tuples, and None for infinity and NaN."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value


def _judge(scenario: Scenario, totals: Totals, outcome: Outcome) -> tuple[str, list[str]]:
    progress = f"after {totals.sim_seconds:g} s of {scenario.duration:g} s"
    stops = []
    if outcome.interrupted:
        stops.append(f"The run was interrupted {progress}.")
    if outcome.broken is not None:
        stops.append(f"The run broke {progress}: {outcome.broken.rstrip('.')}.")
    failures = [*outcome.failures, *_failures(scenario, totals, whole=not stops)]
    return "broken" if stops else "fail" if failures else "pass", stops + failures


def _failures(scenario: Scenario, totals: Totals, whole: bool) -> list[str]:
    expect = scenario.expect
    failures = []
    # Whoever expects a collision is demonstrating one, so too few fail as well, unless the run was cut short.
    if totals.collisions > expect.collisions or (whole and totals.collisions < expect.collisions):
        found = {0: "was no collision", 1: "was 1 collision"}.get(
            totals.collisions, f"were {totals.collisions} collisions"
        )
        wanted = f"exactly {expect.collisions}" if expect.collisions else "none"
        failures.append(f"There {found}; the scenario expects {wanted}.")
    if expect.min_gap is not None and totals.min_gap is not None and not totals.min_gap >= expect.min_gap:
        failures.append(
            f"The smallest gap was {_below(totals.min_gap, expect.min_gap)} m; "
            f"the scenario expects at least {expect.min_gap:g} m."
        )
    for name, count in totals.violations.items():
        allowed = getattr(expect, name, 0)
        if allowed is not None and count > allowed:
            failures.append(
                f"The {name} monitor counted {count} violation{'' if count == 1 else 's'}; "
                f"the scenario allows {allowed or 'none'}."
            )
    return failures


def _below(value: float, limit: float) -> str:
    """`value` with enough digits to be seen to lie below `limit`."""
    texts = (f"{value:.{digits}g}" for digits in range(3, 17))
    return next((text for text in texts if float(text) < limit), repr(value))
