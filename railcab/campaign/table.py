"""The table of a campaign, and what it adds up to."""

import csv
import io
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from railcab.campaign.trial import Row
from railcab.recording.spreadsheet import safe_cell

CONFIDENCE = 0.95


def columns(rows: Sequence[Row]) -> list[str]:
    """In order of first appearance, with each vehicle's own figures and the texts last."""
    names = dict.fromkeys(name for row in rows for name in row)
    judged = list(rows[0]).index("verdict") if rows else 0
    head, rest = list(names)[:judged], list(names)[judged:]
    return head + sorted(
        rest, key=lambda name: (name == "reasons", name == "warning_texts", name.startswith("vehicles."))
    )


def to_csv(rows: Sequence[Row]) -> str:
    names, text = columns(rows), io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(safe_cell, names))
    writer.writerows([safe_cell(row.get(name)) for name in names] for row in rows)
    return text.getvalue()


def list_kinds(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count:,} {kind}" for kind, count in counts.items())


def upper_bound(hits: int, trials: int) -> float:
    """Clopper and Pearson's exact one-sided bound: the rate at which so few hits have a chance of 5 %."""
    from scipy.special import betaincinv  # slow to load

    return 1.0 if hits >= trials else float(betaincinv(hits + 1, trials - hits, CONFIDENCE))


def add_up(rows: Sequence[Row]) -> dict[str, Any]:
    verdicts = Counter(row["verdict"] for row in rows)
    collided = sum(bool(row.get("collisions")) for row in rows)
    # A run that broke before any collision says nothing about the rest of it.
    counted = sum(row["verdict"] != "broken" or bool(row.get("collisions")) for row in rows)
    violations: Counter[str] = Counter()
    for row in rows:
        violations.update({k.partition(".")[2]: n for k, n in row.items() if k.startswith("violations.")})
    return {
        "verdict": "broken" if verdicts["broken"] else "fail" if verdicts["fail"] else "pass",
        "runs": len(rows),
        "passed": verdicts["pass"],
        "failed": verdicts["fail"],
        "broken": verdicts["broken"],
        "failure_kinds": dict(Counter(kind for row in rows for kind in row["failure"].split())),
        "warning_runs": sum(bool(row.get("warning")) for row in rows),
        "warning_kinds": dict(Counter(kind for row in rows for kind in row.get("warning", "").split())),
        "collision_runs": collided,
        "counted_runs": counted,
        "collision_rate_bound": upper_bound(collided, counted),
        "min_gap": min((row["min_gap"] for row in rows if row.get("min_gap") is not None), default=None),
        "violations": dict(violations),
        "sim_seconds": round(sum(row.get("sim_seconds", 0.0) for row in rows), 6),
    }
