"""Long trains in scenario files and run folders."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import yaml

import railcab
from railcab import InputError
from railcab.cli import main
from railcab.scenario import dump_scenario, load_scenario
from railcab.world.coupler_history import MOST_SLICES, CouplerHistory, Slice
from tests.simulation import cab, line
from tests.train_node.heavy_haul.test_plant_world import ENGINE, SHORT, TIME, WAGONS


def scenario(kind, track=None, events=(), **more):
    vehicles = [cab("t", 3000, type=kind, **more)]
    return {"track": track or line(9000), "vehicles": vehicles, "duration": 20, "events": list(events)} | TIME


def own(*cars, **more):
    return {"consist": {"cars": list(cars)}, **more}


@pytest.mark.parametrize(
    ("kind", "cars", "tonnes"),
    [
        ("chou-xia", 56, 6 * 103.25 + 200 * 104.25),
        ("zhang-zhuan", 204, 4 * 126 + 200 * 66),
        (SHORT, 12, 1000),
    ],
)
def test_a_type_is_written_compactly_and_read_back_exactly(kind, cars, tonnes):
    loaded = load_scenario(scenario(kind, mismatch={"mass": 1.05, "resistance": 1.2}))
    text = dump_scenario(loaded)
    assert load_scenario(yaml.safe_load(text)) == loaded == load_scenario(loaded)
    assert len(text.splitlines()) < 100
    model, real = loaded.vehicles[0].known_type().wheels, loaded.vehicles[0].real_type().wheels
    assert (len(model.consist.cars), model.stock.mass) == (cars, pytest.approx(1000 * tonnes))
    assert real.consist.mass == pytest.approx(1050 * tonnes) == real.stock.mass
    assert real.consist.as_one_mass(20, 1, 0).resistance == pytest.approx(real.stock.resistance)


def test_one_key_changes_every_coupler():
    loaded = load_scenario(scenario("chou-xia"), overrides=["vehicles.t.type.consist.coupler.slack=12 mm"])
    couplers = {car.coupler for car in loaded.vehicles[0].known_type().wheels.consist.cars}
    assert {(c.slack, c.stiffness) for c in couplers} == {(0.012, 78e6), (0.012, 29.29e6)}


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        (own(WAGONS), "no car is a locomotive"),
        (own(ENGINE), "2 to 1000 cars"),
        (own(ENGINE, WAGONS | {"count": 0}), r"cars\.1\.count"),
        (own(ENGINE, WAGONS | {"max_power": "1 MW"}), "only a locomotive"),
        (own(ENGINE, WAGONS, brake_deceleration=2), "brakes give only 1 m/s²"),
        (own(ENGINE | {"max_brake": 0}, WAGONS | {"max_brake": 0}), "Raise max_brake"),
        ({"name": "zhang-zhuan", "consist": {"coupler": {"slak": 0.1}}}, "slack"),
        ({"name": "zhang-zhuan", "stock": {"mass": 1e6}}, "not both"),
        ({"name": "train"}, "'stock' is missing"),
    ],
)
def test_a_bad_consist_is_explained(kind, message):
    with pytest.raises(InputError, match=message):
        load_scenario(scenario(kind))


def test_a_climb_is_judged_over_the_whole_train_and_its_place_is_named():
    def hill(length):
        return {"segments": [{"length": 4000}, {"length": length, "gradient": 0.02}, {"length": 3000}]}

    load_scenario(scenario("zhang-zhuan", hill(1500)))
    with pytest.raises(InputError, match=r"cannot climb.* 6496 m.* 20\.0 ‰.* 2777 kN.* 2160 kN"):
        load_scenario(scenario("zhang-zhuan", hill(3000)))
    with pytest.raises(InputError, match="cannot climb"):
        load_scenario(scenario("zhang-zhuan", hill(1500), mismatch={"mass": 1.5}))


@pytest.mark.parametrize(("kind", "do"), [(own(ENGINE, WAGONS), "radio_loss"), (SHORT, "node_crash")])
def test_only_a_radio_fault_can_name_the_rear_of_a_train_that_has_one(kind, do):
    with pytest.raises(InputError, match=r"no node 't\.rear'"):
        load_scenario(scenario(kind, events=[{"at": 1, "do": do, "node": "t.rear"}]))


def test_the_history_stays_bounded_and_keeps_every_extreme():
    history, values = CouplerHistory([True, False]), np.random.default_rng(1).normal(size=(5001, 2, 2))
    for tick, value in enumerate(values):
        history.add(Slice(tick, tick + 1, value.copy(), value.copy(), ()))
    assert MOST_SLICES / 2 < len(history.slices) <= MOST_SLICES
    assert [s.start for s in history.slices] + [5001] == [0] + [s.end for s in history.slices]
    for s in history.slices:
        assert (s.low == values[s.start : s.end].min(axis=0)).all()
        assert (s.high == values[s.start : s.end].max(axis=0)).all()


def test_the_folder_holds_the_peak_and_the_report_is_rebuilt_from_it(tmp_path, capsys):
    folder = tmp_path / "run"
    result = railcab.run(scenario(SHORT, target_speed=5), mode="inproc", out=folder, report=False)
    table = pd.read_parquet(folder / "couplers.parquet")
    assert len(table) == 40 * 12
    peak = max(table.max_force.max(), -table.min_force.min())
    assert peak == pytest.approx(result.summary["vehicles"]["t"]["peak_coupler_force"])
    table.assign(fence=table.car.isin([0, 1, 11])).to_parquet(folder / "couplers.parquet")
    assert main(["report", str(folder)]) == 0
    page = (folder / "report.html").read_text()
    assert all(f"{title}: t" in page for title in ("Coupler forces", "Force envelope", "Efforts", "Fences"))
    table[:-1].to_parquet(folder / "couplers.parquet")
    assert main(["report", str(folder)]) == 2
    assert "couplers.parquet: the file is damaged" in capsys.readouterr().err


def test_the_world_does_not_import_scipy_for_cabs():
    code = "import sys, railcab.world; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
