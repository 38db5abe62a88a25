"""One table, as people really save it."""

import random
from fractions import Fraction

import pytest

from railcab import InputError
from railcab.reading.errors import InputWarning
from railcab.reading.quantities import UNITS, scale
from railcab.scenario.radio_trace import read_radio_trace
from railcab.scenario.speed_trace import read_speed_trace

CLEAN = "time (s),delay (ms)\n0,20.5\n0.1,\n0.2,1200\n"
READ = {"times": [0, 0.1, 0.2], "delays": [pytest.approx(0.0205), None, 1.2]}


def read(tmp_path, content, encoding="utf-8"):
    (tmp_path / "link.csv").write_bytes(content.encode(encoding))
    trace = read_radio_trace(tmp_path / "link.csv")
    del trace["notes"]  # they name what each form adds, and have tests of their own
    return trace


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_encodings(tmp_path, encoding):
    assert read(tmp_path, CLEAN, encoding) == READ


def test_a_legacy_code_page(tmp_path):
    with pytest.warns(InputWarning, match="1252"):
        assert read(tmp_path, "Messung Süd\n" + CLEAN, "cp1252") == READ


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t"),
        "Time and delay of the link, Monday\n\n" + CLEAN,
        CLEAN.replace("\n", "\n,\n\n"),
        CLEAN.replace("time (s),delay (ms)", '"TIME [s]", "Delay_ms"'),
        CLEAN.replace("time (s),delay (ms)", "time,delay\ns,ms"),
        "delay,cell,time\n2.05e-2,x,0\nlost,y,1e-1\n1.2,z,0.2\n",
    ],
)
def test_layouts(tmp_path, content):
    assert read(tmp_path, content) == READ


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,delay\n0,20\n1,30\n", "link.csv:1: the delay has no unit"),
        ("time,delay (ms)\n0,20\n0,30\n", "link.csv:3: time must rise"),
        ("time,delay (ms)\n0,20\n1,soon\n", "link.csv:3: delay"),
        ("time,delay (ms)\n0,20,5\n", "link.csv:2: .*semicolons"),
        ("time,delay (km)\n0,20\n", "link.csv:1: 'km' is not a unit"),
        ("time,delay,latency\n0,1,2\n", "two columns"),
        ("time,speed\n0,1\n", "column 'delay'"),
        ("time,delay\n", "no rows"),
        ("time,delay\n0,1\n#DIV/0!,1\n", "link.csv:3: time"),
    ],
)
def test_refusals_name_the_place_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_a_conversion_is_the_float_nearest_to_the_exact_product():
    draw = random.Random(1)
    for _, factors in UNITS.values():
        for factor in [*factors.values()] * 10:
            digits = f"{draw.uniform(-10, 10):.{draw.randrange(20)}f}e{draw.randrange(-30, 30)}"
            assert scale(digits, factor) == float(Fraction(digits) * factor)


def test_a_clock_without_colons_is_read_if_named_and_else_refused(tmp_path):
    path, rows = tmp_path / "run.csv", "speed (m/s)\n95958,1\n95959.5,2\n100001,3\n"
    path.write_text(f"time (hhmmss),{rows}")
    assert read_speed_trace(path)["times"] == [0, 1.5, 3]
    path.write_text(f"time (s),{rows}")
    assert read_speed_trace(path)["times"] == [0, 1.5, 4043]
    path.write_text(f"time,{rows}")
    with pytest.raises(InputError, match="hhmmss"):
        read_speed_trace(path)
    path.write_text("time,speed (m/s)\n36058,1\n36080,2\n36101,3\n")
    assert read_speed_trace(path)["times"] == [0, 22, 43]
