"""Warnings on the command line, in `check` and in campaigns."""

import csv
import json
from pathlib import Path

import pytest

from railcab.campaign.trial import try_scenario
from railcab.scenario import load_scenario
from tests.railcab.campaign.tiny import PAIR, RAM
from tests.railcab.cli.conftest import cli, pair  # noqa: F401 - fixtures
from tests.railcab.world.progress.warned import hill
from tests.simulation import cab, line

pytestmark = pytest.mark.usefixtures("pair")
DIESEL = {"id": "a", "type": "diesel", "position": 400}
RAMP = line(400) | {"branches": [{"name": "up", "leaves": 100, "segments": hill(0.1)["segments"]}]}


@pytest.mark.parametrize(
    ("vehicle", "track", "wind", "told"),
    [
        (cab("a", 20), hill(0.079), 0, None),  # 1,300 N lift 1,625 kg up 79.5 ‰, against 2 ‰ of resistance
        (cab("a", 20), hill(0.08), 0, "at 103 m, the gradient under it is 80.0 ‰"),
        (cab("a", 20), {"segments": [{"length": 9, "gradient": 0.1}, {"length": 99}]}, 0, None),  # behind it
        (cab("a", 20), RAMP, 0, None),
        (cab("a", 20, route=["up"]), RAMP, 0, "at 103 m of up"),
        (DIESEL, hill(0.026, 500), 0, None),
        (DIESEL, hill(0.026, 500), 20, "at 870 m"),
        (DIESEL, hill(0.03, 500), 0, "needs 255 kN, and its drive gives 225 kN"),
        (DIESEL | {"mismatch": {"mass": 2}}, hill(0.02, 500), 0, "at 870 m"),
    ],
)
def test_check_names_a_climb_and_lets_the_scenario_pass(cli, vehicle, track, wind, told):  # noqa: F811
    Path("s.json").write_text(
        json.dumps({"duration": 1, "track": track, "vehicles": [vehicle], "wind": wind})
    )
    answer = cli("check s.json")
    warnings = [text for text in answer.out.splitlines() if text.startswith("Warning: 'a' cannot climb")]
    assert (answer.status, [told in text for text in warnings]) == (0, [True] if told else [])


def test_check_tells_the_radio_times_in_effect(cli):  # noqa: F811
    out = cli("check pair.yaml --set radio.period=10ms").out
    assert "Warning: The radio period of 10 ms is 50 ms in effect" in out
    assert "Radio times in effect: period 50 ms, delay 50 ms, jitter 0 ms" in out


def test_warnings_are_printed_straight_under_the_verdict(cli):  # noqa: F811
    answer = cli("run pair.yaml --mode inproc --no-report --set radio.period=10ms")
    verdict, warning, *_ = answer.out.splitlines()
    assert (answer.status, verdict[:4], warning[:27]) == (0, "PASS", "  Warning: The radio period")


def test_a_campaign_has_them_in_its_table_summary_printout_and_report(cli):  # noqa: F811
    Path("c.json").write_text(json.dumps({"scenario": PAIR, "grid": {"radio.period": [0.1, 0.01]}}))
    answer = cli("campaign c.json --jobs 1 --out out")
    table = list(csv.DictReader(Path("out/results.csv").read_text().splitlines()))
    assert [(row["warnings"], row["warning"]) for row in table] == [("0", ""), ("1", "radio_rounding")]
    summary = json.loads(Path("out/summary.json").read_text())
    assert (summary["warning_runs"], summary["warning_kinds"]) == (1, {"radio_rounding": 1})
    assert (answer.status, answer.out.splitlines()[1]) == (0, "  Warnings in 1 of 2 runs: 1 radio_rounding")
    assert table[1]["warning_texts"] in Path("out/report.html").read_text()


@pytest.mark.parametrize(
    ("scenario", "failures"),
    [
        (RAM | {"expect": {"min_gap": 1}}, ["collision", "min_gap"]),
        (RAM | {"expect": {"collisions": 2}}, ["expectation"]),  # its sentence has the word "collision"
        (
            PAIR | {"radio": {"period": 0.01}, "expect": {"warnings": 0, "max_gap": 1}},
            ["max_gap", "warnings"],
        ),
    ],
)
def test_the_kinds_of_failure_do_not_depend_on_wording(scenario, failures):
    assert try_scenario(load_scenario(scenario)).failures == failures
