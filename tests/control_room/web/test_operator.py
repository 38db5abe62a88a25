"""An operator in a browser, on a real `railcab run --mode realtime`."""

import json
import re
import signal
import subprocess
import sys
from contextlib import contextmanager

import railcab
from railcab.scenario import load_scenario
from tests.control_room.web.browser import PATIENCE, cell, expect, press

# At this gap the radio gives the position of the cab ahead, and a sensor can stand in for it.
SCENARIO = {
    "name": "<b>two</b> cabs",
    "duration": 10,
    "track": {"segments": [{"length": 20_000}]},
    "convoy": {"gap": 15},
    "vehicles": [
        {"id": "a", "position": 60, "charge": 0.9, "target_speed": 3},
        {"id": "b", "position": 40, "charge": 0.5, "target_speed": 3},
    ],
}


@contextmanager
def running(folder):
    (folder / "two.json").write_text(json.dumps(SCENARIO))
    arguments = ["run", "two.json", "--mode", "realtime", "--endless", "--no-report", "--out", "run"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-m", "railcab", *arguments], cwd=folder, **pipes) as process:
        try:
            yield process.stdout.readline().removeprefix("Control room: ").strip()
        finally:
            process.send_signal(signal.SIGTERM)
            output, errors = process.communicate(timeout=PATIENCE)
    assert (process.returncode, errors) == (0, ""), output


def test_an_operator_forms_a_convoy_cuts_the_radio_and_stops_and_the_run_repeats(page, tmp_path):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    with running(tmp_path) as url:
        page.goto(url)
        expect(page.locator("h1")).to_have_text("<b>two</b> cabs")
        expect(cell(page, "b", "role")).to_have_text("alone")
        assert re.search("Pending|Accepted", press(page, "Form convoy"))
        expect(cell(page, "a", "role")).to_have_text("front")
        expect(cell(page, "b", "role")).to_have_text("rear")
        expect(cell(page, "b", "sensor")).to_have_text("radio")
        expect(cell(page, "b", "link")).to_have_text(re.compile(r"^0\.\d\d s"))

        page.locator("[name=from]").select_option("a")
        page.locator("[name=to]").select_option("b")
        assert "Accepted" in press(page, "Inject fault")
        expect(cell(page, "b", "sensor")).to_have_text(re.compile("radar|infrared|ultrasonic"))
        page.locator("[name=speed]").fill("900")
        assert "900" in press(page, "Set speed")  # the world's refusal
        expect(cell(page, "a", "speed")).to_have_text(re.compile(r"^[1-9]"))

        assert re.search("Pending|Accepted", press(page, "Emergency stop"))
        for name in "ab":
            expect(cell(page, name, "status")).to_have_text("emergency stop")
            expect(cell(page, name, "speed")).to_have_text("0.00 m/s")
        assert "Accepted" in press(page, "Lift radio loss: between a, b")
        expect(page.locator("#faults li")).to_have_count(0)
        expect(cell(page, "b", "sensor")).to_have_text("radio")
        expect(page.locator("#log")).to_contain_text("emergency stop")
    expect(page.locator("#banner")).to_contain_text("Stale data")
    origin, _, token = url.partition("#token=")
    assert all(request.startswith(origin) and token not in request for request in requests)

    path = tmp_path / "run" / "scenario.yaml"
    form, cut, stop = load_scenario(path).events
    assert (form.vehicles, cut.between, stop.do) == (["a", "b"], ["a", "b"], "emergency_stop")
    assert form.at < cut.at < stop.at < cut.at + cut.duration
    again = railcab.run(path, "inproc", out=tmp_path / "again", report=False)
    assert again.summary["verdict"] == "pass"
    follower = again.trace[again.trace.vehicle == "b"]
    assert follower[follower.t < cut.at].iloc[-1].gap_source == "radio"
    assert follower[follower.t < cut.at + cut.duration].iloc[-1].gap_source in ("radar", "infrared")
    assert follower.speed.max() > 0.5
    assert follower.iloc[-1].role == "rear"


def test_a_stop_is_pending_until_each_vehicle_has_acknowledged_it(page, tmp_path):
    with running(tmp_path) as url:
        page.goto(url)
        expect(cell(page, "b", "status")).to_have_text("ok")
        page.locator("[name=from]").select_option("b")
        assert "Accepted" in press(page, "Inject fault")
        page.locator("[name=kind]").select_option("node_crash")
        page.locator("[name=node]").select_option("control_room")
        assert "Accepted" in press(page, "Inject fault")

        assert "Pending: not acknowledged by a, b." in press(page, "Emergency stop")
        receipt = page.locator("#receipts li", has_text="Emergency stop").last
        assert "Accepted" in press(page, "Lift node crash: node control_room")
        expect(receipt).to_contain_text("Pending: not acknowledged by b.")
        expect(page.locator("#pending")).to_have_text(re.compile("^Emergency stop of .* by b.$"))
        assert "Accepted" in press(page, "Lift radio loss: node b")
        expect(receipt).to_contain_text("Accepted, and acknowledged")
        expect(page.locator("#pending")).to_be_hidden()
        expect(cell(page, "b", "status")).to_have_text("emergency stop")
