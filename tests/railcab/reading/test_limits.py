"""Real use is within every limit, and what is past one is refused before the work begins."""

import pytest

from railcab import InputError
from railcab.formats import read_track
from railcab.formats.track_spec import MAX_SEGMENTS
from railcab.reading import parsing
from railcab.reading.parsing import MAX_VALUES, read_tree
from railcab.reading.tables import MAX_ROWS
from railcab.reading.tables.delimited import MAX_LINE
from railcab.reading.text import MAX_BYTES
from railcab.reading.tree import MAX_DEPTH
from railcab.scenario import load_scenario
from railcab.scenario.model import MAX_VEHICLES
from railcab.scenario.radio_trace import read_radio_trace
from railcab.scenario.speed_trace import MAX_SAMPLES, read_speed_trace


def fleet(count, **keys):
    vehicles = [{"id": f"c{n}", "position": 20 * (n + 1)} for n in range(count)]
    return {"duration": 9, "track": {"segments": [{"length": 1e6}]}, "vehicles": vehicles} | keys


def written(tmp_path, text, name="big.yaml"):
    (tmp_path / name).write_text(text)
    return tmp_path / name


def test_500_cabs_for_a_day_are_allowed():
    assert load_scenario(fleet(500, duration="24 h", step="20 ms")).ticks == 4_320_000


def test_a_track_of_100_000_segments_is_allowed(tmp_path):
    rows = "".join(f"{10 * n},{n % 2}\n" for n in range(100_001))
    path = written(tmp_path, "position (m),gradient (%)\n" + rows, "t.csv")
    assert len(read_track(path).value.segments) == 100_000


@pytest.mark.parametrize("read", [load_scenario, read_track, read_radio_trace, read_speed_trace])
def test_size(tmp_path, read):
    with (tmp_path / "big").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 64 MiB"):
        read(tmp_path / "big")


@pytest.mark.parametrize("name", ["deep.yaml", "deep.json"])
def test_nesting(tmp_path, name):
    assert read_tree(written(tmp_path, "[" * MAX_DEPTH + "1" + "]" * MAX_DEPTH, name)).value
    for depth in (MAX_DEPTH + 1, 100_000):
        with pytest.raises(InputError, match="nested deeper than the limit of 32"):
            read_tree(written(tmp_path, "[" * depth + "1" + "]" * depth, name))


def test_nesting_through_aliases(tmp_path):
    text = "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(MAX_DEPTH))
    with pytest.raises(InputError, match="nested deeper"):
        read_tree(written(tmp_path, text))


def test_aliases(tmp_path):
    text = "a0: &a0 1\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 10}]\n" for n in range(12))
    with pytest.raises(InputError, match=r"big.yaml:7: aliases repeat more than the limit of 1,000,000"):
        read_tree(written(tmp_path, text))


def test_values_are_counted_before_they_are_parsed(tmp_path):
    with pytest.raises(InputError, match=r"big.yaml: the file passes the limit of 5,000,000 values"):
        read_tree(written(tmp_path, "[" + "1," * (MAX_VALUES + 1)))


def test_values_that_the_quick_count_misses(tmp_path, monkeypatch):
    monkeypatch.setattr(parsing, "MAX_VALUES", 10)
    with pytest.raises(InputError, match=r"big.yaml:5: the file passes the limit"):
        read_tree(written(tmp_path, "".join(f"k{n}:\n" for n in range(9))))


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        # The items are bad too, so these messages show that none was looked at.
        (fleet(1, vehicles=[{}] * (MAX_VEHICLES + 1)), "vehicles: expected a list of at most 5000, but"),
        (
            fleet(1, track={"segments": [0] * (MAX_SEGMENTS + 1)}),
            "segments: expected a list of at most 200000",
        ),
        (fleet(1, duration="3000 h"), "duration: 10800000 s is out of range"),
        (fleet(6, duration=1e7, step=0.005), "duration: the trace would have 12,000,000,000 rows"),
    ],
    ids=["fleet", "segments", "duration", "trace"],
)
def test_a_scenario(scenario, message):
    with pytest.raises(InputError, match=message) as refusal:
        load_scenario(scenario)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(("read", "most"), [(read_radio_trace, MAX_ROWS), (read_speed_trace, MAX_SAMPLES)])
def test_rows(tmp_path, read, most):
    with pytest.raises(InputError, match=f"limit of {most:,} rows"):
        read(written(tmp_path, "time,delay,speed\n" + "x\n" * (most + 1), "big.csv"))


def test_the_length_of_a_line(tmp_path):
    with pytest.raises(InputError, match=r"big.csv:2: this line passes the limit of 100,000 characters"):
        read_radio_trace(written(tmp_path, "time,delay\n" + "1," * MAX_LINE, "big.csv"))
