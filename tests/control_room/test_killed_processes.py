"""Real time, with processes that are really killed. The world sees no new boot."""

from tests.railcab.runners.test_realtime import bench


def test_a_stop_that_had_reached_nobody_outlives_the_control_room_and_a_cab(tmp_path):
    def told(truth, source, text):
        return sum(line.source == source and line.text == text for line in truth.log)

    with bench(tmp_path) as run:
        room, cab = run.start("control_room", "--port", "0"), run.start("cab", "a")
        run.start("cab", "b")
        run.start("track")
        world = run.start_world("run")
        run.until_convoy()
        assert run.command("cut", event={"do": "radio_loss", "node": "control_room"}) is None
        assert run.command("stop", event={"do": "emergency_stop"}) is None
        entered = run.truth.t
        run.until(lambda truth: truth.t > entered + 1)
        for process in (room, cab):
            process.kill()
        run.start("control_room", "--port", "0")
        run.start("cab", "a")
        assert run.command("lift", lift=run.truth.faults[0].number) is None
        run.until(lambda truth: all(told(truth, name, "stopping in an emergency") for name in "ab"))
        run.until(lambda truth: all(v["speed"] == 0 and v["role"] != "none" for v in truth.vehicles))
        assert run.command("resume", event={"do": "resume"}) is None
        run.until_convoy()
        assert run.finish(world, "run").summary["collisions"] == 0
