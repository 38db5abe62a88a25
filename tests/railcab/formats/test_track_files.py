"""Tracks from each format, against closed forms and the public files."""

import json
import math
import random

import numpy as np
import pytest
import yaml

from railcab.formats import read_stock, read_track
from railcab.reading.errors import InputError
from railcab_core.track.layout import Segment
from tests.shared_data import shared

LINE = (Segment(1000.0, 0.005, None, 20.0), Segment(500.0, -0.01, None, 10.0))
BENCH = {
    "metadata": {"id": "line"},
    "stops": {"unit": "km", "values": [2, 2.4, 3.5]},
    "speed limits": {"units": {"position": "m", "velocity": "km/h"}, "values": [[0, 72], [3000, 36]]},
    "gradients": {"units": {"position": "km", "slope": "%"}, "values": [[2, 0.5], [3, -1], [9, 2]]},
}


def write(folder, content, name="line"):
    path = folder / name
    path.write_text(content if isinstance(content, str) else json.dumps(content, indent=1), "utf-8")
    return path


def running_path(*sections):
    return {"paths": [{"id": "p", "characteristic_sections": list(sections)}]}


def heights(track):
    lengths = np.array([0.0, *(s.length for s in track.segments)])
    return lengths.cumsum(), (lengths * [0.0, *(s.gradient for s in track.segments)]).cumsum()


@pytest.mark.parametrize(
    "content",
    [
        BENCH,
        {"stops": [0, 1500], "speed limits": [[0, 72], [1000, 36]], "gradients": [[0, 5], [1000, -10]]},
        running_path([0, 72, 5], [1000, 36, -10], [1500, 0, 0]),
        yaml.dump(running_path([1500, 72, 5], [500, 36, -10], [0, 36, 0])),
        running_path(
            {"position": 0, "speed": 72, "resistance": 5},
            {"position": 600, "speed": 72},
            {"position": 1000, "speed": 36, "resistance": -10},
            {"position": 1500},
        ),
        "position (km),gradient (‰),limit (km/h)\n0,5,72\n1,-10,36\n1.5,,\n",
        "position,gradient (‰),limit_kmh\nkm,-,-\n0,\uff15,72\n1,-10,36\n1.5,,\n",
        "My line\nDistance [m];Grade [%];Speed limit [m/s]\n0;0,5;20\n1000;-1;10\n1500;0;10\n",
        "position_m,gradient,limit\n0,0.5 %,72 km/h\n1000,-1 %,10 m/s\n1500,0,\n",
        "position_m,elevation_m,speed_limit_mps\n1500,100,20\n1000,,\n500,105,10\n0,100,10\n",
        "segments:\n- {length: 1 km, gradient: 0.5 %, speed_limit: 20}\n"
        "- {length: 500, gradient: -0.01, speed_limit: 10}",
    ],
)
def test_every_format_gives_the_same_line_whatever_the_file_is_called(tmp_path, content):
    assert read_track(write(tmp_path, content)).value.segments == LINE


def test_positions_start_at_zero_and_the_user_is_told(tmp_path):
    loaded = read_track(write(tmp_path, BENCH, "other.json"))
    assert (loaded.name, loaded.value.stops) == ("line", (400.0, 1500.0))
    assert loaded.notes == ("Positions are shifted: the track's 0 is the file's 2000 m.",)


def test_early_ttobench_files_say_stations(tmp_path):
    early = {
        "stations": [0, 400, 1500],
        "speed limits": [[0, 72], [1000, 36]],
        "gradients": [[0, 5], [1000, -10]],
    }
    track = read_track(write(tmp_path, early)).value
    assert (track.segments, track.stops) == (LINE, (400, 1500))


def test_a_running_path_may_have_keys_of_its_own_and_lack_ours(tmp_path):
    path = running_path(
        {"position": 0, "speed": 72}, {"position": 9, "resistance": 5, "tag": "x"}, {"position": 20}
    )
    loaded = read_track(write(tmp_path, path))
    assert loaded.value.segments == (Segment(9.0, 0.0, None, 20.0), Segment(11.0, 0.005, None, 20.0))
    assert "'tag'" in loaded.notes[0]
    assert "level" in loaded.notes[1]


def test_a_clothoid_keeps_its_angle(tmp_path):
    curves = [[0, "infinity", -400], [90, -400, -400], [200, "infinity", "infinity"]]
    track = read_track(write(tmp_path, {"stops": [0, 300], "curvatures": curves})).value
    assert sum(s.length / (s.radius or math.inf) for s in track.segments) == pytest.approx(-(45 + 110) / 400)
    assert [s.length for s in track.segments] == pytest.approx([18] * 5 + [110, 100])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("position_m,gradient\n0,0\n50,0.05\n99,0\n", r":3: gradient: .*ambiguous.*per cent or per mille"),
        ("position_m,limit\n0,80\n99,80\n", r":2: speed_limit: .*ambiguous.*km/h"),
        ("position_m,elevation_m\n0,0\n50,1\n50,2\n99,2\n", r":4: the position must rise"),
        ("position_km,elevation_m\n0,0\n", "at least two rows"),
        ("position_m,elevation_m\n0,0\n10,5\n", r":2: the gradient from here is 50 %"),
        ("position_m,elevation_m\n0,0\n10,\n", r":3: elevation: the first and the last"),
        ("position_m,radius_m\n0,0.002\n10,0\n", "Is it a curvature"),
        ("position_m,gradient (%)\nm,‰\n0,1\n9,1\n", ":2: gradient: '‰' is not the header's unit"),
        ("", "expected a header row"),
        (BENCH | {"stops": [5, 5]}, "stops must rise"),
        (BENCH | {"gradients": [[2500, 1]]}, "no row covers the first stop"),
        (BENCH | {"gradients": {"values": [[0, 1]]}}, "'units' is missing"),
        ({"stops": [0, 9], "gradient": [[0, 1]]}, "Did you mean 'gradients'"),
        (running_path([0, 72], [9, 72]), r"expected \[position, speed, resistance\]"),
        (running_path([0, 72, 0], {"position": 5, "sped": 9}, [9, 72, 0]), "Did you mean 'speed'"),
        (running_path({"position": 0, "gradient": 9}, [9, 72, 0]), "Did you mean 'resistance'"),
        ({"mass": 5}, "describes a vehicle"),
    ],
)
def test_a_bad_track_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_track(write(tmp_path, content))


def survey(folder, positions, elevations):
    rows = "".join(f"{x},{h}\n" for x, h in zip(positions, elevations, strict=True))
    return read_track(write(folder, "position_m,elevation_m\n" + rows))


@pytest.mark.parametrize("seed", range(5))
def test_smoothing_finds_the_slope_under_noise_and_keeps_the_ends(tmp_path, seed):
    chance = np.random.default_rng(seed)
    x = chance.uniform(5, 40, 400).cumsum()
    h = 0.008 * x + chance.normal(0, 0.2, 400)
    loaded = survey(tmp_path, x, h)
    assert heights(loaded.value)[1][-1] == pytest.approx(h[-1] - h[0], abs=1e-6)
    assert all(abs(s.gradient - 0.008) < 0.003 for s in loaded.value.segments)
    assert "smoothed" in loaded.notes[1]


def test_a_real_line_given_as_exact_heights_is_not_smoothed(tmp_path):
    for name in ("CH_StGallen_Wil", "CH_Stadelhofen_Altstetten"):
        x, h = heights(read_track(shared(f"ttobench/{name}.json")).value)
        loaded = survey(tmp_path, x, h)
        assert loaded.notes == ("The file has no speed limits.",)
        assert np.interp(x, *heights(loaded.value)) == pytest.approx(h, abs=1e-6)


def test_the_ore_line_is_smoothed_and_the_note_is_true():
    path = shared("altrios/hibbing_allouez.csv")
    x, h = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1)).T
    loaded = read_track(path)
    moved = np.interp(x, *heights(loaded.value)) - (h - h[0])
    gradients = [s.gradient for s in loaded.value.segments]
    assert abs(moved[-1]) < 1e-6
    assert -0.02 < min(gradients) < max(gradients) < 0.008
    for figure in ("-244.3", f"{1000 * max(gradients):+.1f}", f"{abs(moved).max():.2f} m"):
        assert figure in loaded.notes[-1]


def test_every_public_track_loads_whole():
    bench = [path for path in shared("ttobench").glob("*.json") if "train" not in path.name]
    paths = list(shared("trainruns").glob("path*"))
    assert bench
    assert paths
    for path in bench:
        stops, track = json.loads(path.read_text())["stops"], read_track(path).value
        assert track.stops == pytest.approx((stops if isinstance(stops, list) else stops["values"])[1:])
        assert track.stops[-1] == track.length
    assert {read_track(path).value.length for path in paths} == {10_000.0}


def damaged(data, chance):
    """`data` with one value somewhere replaced or removed."""
    if not isinstance(data, dict | list) or chance.random() < 0.15:
        return chance.choice([None, [], {}, "x", -1, 0, 1e300, [[1]], "nan"])
    data = data.copy()
    key = chance.choice(list(data) if isinstance(data, dict) else range(len(data)))
    if chance.random() < 0.15:
        del data[key]
    else:
        data[key] = damaged(data[key], chance)
    return data


@pytest.mark.parametrize(
    "name",
    [
        "ttobench/00_var_speed_limit_wind.json",
        "ttobench/train_NL_Intercity_VIRM6.json",
        "trainruns/path_2024_example.yaml",
        "trainruns/train_local.yaml",
    ],
)
def test_a_damaged_file_loads_or_is_refused_by_name(tmp_path, name):
    data, chance, refusals = yaml.safe_load(shared(name).read_text("utf-8")), random.Random(1), []
    for _ in range(50):
        path = write(tmp_path, damaged(data, chance), "damaged.json")
        try:
            (read_stock if "train_" in name else read_track)(path)
        except InputError as error:
            refusals.append(str(error))
    assert refusals
    assert all(refusal.startswith(str(path)) for refusal in refusals)
