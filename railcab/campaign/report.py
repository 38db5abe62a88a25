"""The report of a campaign."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import Any

from railcab.campaign.charts import campaign_charts
from railcab.campaign.plan import Plan
from railcab.campaign.table import list_kinds
from railcab.campaign.trial import Row
from railcab.recording.folder import REPORT
from railcab.report.page import write_page
from railcab.report.run import SCENARIO_BYTES

LISTED = 100  # runs with warnings, and failures beside those that were shrunk
DEFAULT_METRICS = ("min_gap", "gap_at_fault")


def write_report(
    folder: Path, plan: Plan, rows: Sequence[Row], summary: Mapping[str, Any], shrunk: Mapping[int, Path]
) -> None:
    metrics = plan.campaign.metrics or DEFAULT_METRICS
    failures = [row for row in rows if row["verdict"] != "pass"]
    spans = {
        name: (min(values), median(values), max(values))
        for name in dict.fromkeys([*metrics, "fleet", "step", "sim_seconds"])
        if (values := [row[name] for row in rows if row.get(name) is not None and row["verdict"] != "broken"])
    }
    write_page(
        folder / REPORT,
        "campaign.html",
        campaign=plan.campaign,
        summary=summary,
        reasons=list(_reasons(summary)),
        charts=campaign_charts(rows, plan.axes, metrics),
        axes=plan.axes,
        overrides=plan.overrides,
        spans=spans,
        failures=[row for place, row in enumerate(failures) if place < LISTED or row["run"] in shrunk],
        warned=[row for row in rows if row.get("warning")][:LISTED],
        shrunk={run: (path.relative_to(folder).as_posix(), _text(path)) for run, path in shrunk.items()},
    )


def _text(path: Path) -> str | None:
    fits = path.stat().st_size <= SCENARIO_BYTES
    return path.read_text(encoding="utf-8", errors="replace") if fits else None


def _reasons(summary: Mapping[str, Any]) -> Iterator[str]:
    runs = f"{summary['runs']:,} run{'' if summary['runs'] == 1 else 's'}"
    if summary["verdict"] == "pass":
        yield f"Every expectation held, in {runs}."
    if summary["broken"]:
        yield f"{summary['broken']:,} of {runs} broke."
    if summary["failed"]:
        kinds = {kind: count for kind, count in summary["failure_kinds"].items() if kind != "broken"}
        yield f"{summary['failed']:,} of {runs} failed: {list_kinds(kinds)}."
    if summary["warning_runs"]:
        yield f"{summary['warning_runs']:,} of {runs} had warnings: {list_kinds(summary['warning_kinds'])}."
