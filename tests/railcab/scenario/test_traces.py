"""Speed traces and radio traces as loggers and test cycles give them."""

import pytest
import yaml

from railcab import InputError
from railcab.cli import main
from railcab.reading.tables import Layout
from railcab.scenario import dump_scenario, load_scenario
from railcab.scenario.radio_trace import read_radio_trace
from railcab.scenario.speed_trace import read_speed_trace

MPH = 0.44704


@pytest.fixture
def write(tmp_path):
    def write(content, name="log.csv"):
        (tmp_path / name).write_text(content, "utf-8")
        return tmp_path / name

    return write


@pytest.fixture(
    params=[(read_speed_trace, "speed (m/s)"), (read_radio_trace, "delay (ms)")], ids=["speed", "radio"]
)
def timed(request, write):
    read, column = request.param
    return lambda header, stamps: read(write(f"{header}\t{column}\n" + "".join(f"{t}\t3\n" for t in stamps)))


@pytest.mark.parametrize(("unit", "per_second"), [("s", 1), ("ms", 10**3), ("us", 10**6), ("ns", 10**9)])
def test_an_epoch_s_unit_is_told_by_its_size(timed, unit, per_second):
    stamps = [(1_650_000_000 + t) * per_second for t in (0, 2, 5)]
    trace = timed("timestamp", stamps)
    assert trace["times"] == [0, 2, 5]
    assert f"read in {unit} since 1970" in trace["notes"][0]
    assert timed(f"timestamp_{unit}", stamps) == trace | {"notes": []}


@pytest.mark.parametrize(
    ("header", "stamps"),
    [
        ("time", ["2023-12-31T23:59:59Z", "2024-01-01T00:00:00.5Z", "2024-01-01T00:00:02Z"]),
        ("time", ["2024-03-31T01:59:59+01:00", "2024-03-31T03:00:00.5+02:00", "2024-03-30 21:30:02-0330"]),
        ("time (UTC)", ["20240229T235959", "20240301T000000.5", "20240301T000002"]),
        ("time", ["31.01.2024 23:59:59", "01.02.2024 00:00:00,5", "01.02.2024 00:00:02"]),
        ("time", ["1/31/2024 11:59:59 PM", "2/1/2024 12:00:00.5 AM", "2/1/2024 12:00:02 AM"]),
        ("datetime", ["01/02/2024 9:00:00", "01/02/2024 9:00:01.5", "01/02/2024 9:00:03"]),
        ("time (hh:mm:ss)", ["23:59:59", "00:00:00.500", "00:00:02"]),
        ("time (mm:ss)", ["0:59", "1:00.5", "1:02"]),
        ("time (days)", [0.5 + t / 86_400 for t in (0, 1.5, 3)]),
        ("time (µs)", [0, 1_500_000, 3_000_000]),
        ("time", ["0 ms", "1.5 sec", "0.05 min"]),
    ],
)
def test_dates_clocks_and_units_of_time(timed, header, stamps):
    assert timed(header, stamps)["times"] == [0, 1.5, 3]


@pytest.mark.parametrize(
    ("header", "stamps", "message"),
    [
        ("time", [0, 1000, 2000], "the time has no unit"),
        ("time", range(0, 3000, 100), "the time has no unit"),
        ("time", [4 * 10**10, 4 * 10**10 + 1], "the time has no unit"),
        ("time", [45413.5, 45413.50001], r"time \(days\)"),
        ("time", [45413.5, 45413.50001, 45415], r"time \(days\)"),
        ("time (s)", [1_650_000_000_000, 1_650_000_001_000], "too late even for a count from 1970"),
        ("time", ["10:00", "10:01"], r":2: time: '10:00' is ambiguous"),
        ("time", ["01/02/2024 23:59:59", "02/02/2024 00:00:01"], ":3: .*day or the month first"),
        ("time", ["2024-02-28 10:00:00", "2024-02-30 10:00:00"], ":3: .*'2024-02-30' is not understood"),
        ("time", ["2024-05-01T10:00:00Z", "2024-05-01T10:00:01"], ":3: .*time zone"),
        ("time", ["10:00:05", "10:00:04"], ":3: time must rise"),
        ("time", ["10:00:05", "7"], ":3: time: expected a time such as"),
    ],
)
def test_doubtful_times_are_refused(timed, header, stamps, message):
    with pytest.raises(InputError, match=message):
        timed(header, stamps)


@pytest.mark.parametrize(
    ("head", "row", "unit"),
    [
        ("DEMO.TXT\tA driving schedule\nTest Time, secs\tTarget Speed, mph", "{}\t{}", MPH),
        ("DEMO.TXT\tA driving schedule\nTest Time, secs Target Speed, mph", "{}\t{}", MPH),
        ('DEMO.TXT\tA driving schedule\n"Test Time, secs Target Speed, mph"\t', "{}\t{}", MPH),
        ("Test\xa0Time,\xa0secs\xa0Target\xa0Speed,\xa0mph", "{}\t{}", MPH),
        ("A driving schedule\nseconds   mph", "  {}   {}", MPH),
        ("Test Time (s) Target Speed (mph)", "{} {}", MPH),
        ("time,speed\nsecs,mph", "{},{}", MPH),
        ("cycSecs,cycMps,cycGrade,cycRoadType", "{},{},0,0", 1),
        ("time_seconds,speed_meters_per_second,grade", "{},{},0", 1),
        ("time_s,mps", "{},{}", 1),
        ("Time in s;Vehicle speed in km/h", "{};{}", 1 / 3.6),
    ],
)
def test_drive_cycles(write, head, row, unit):
    trace = read_speed_trace(write("\n".join([head, *(row.format(t, v) for t, v in enumerate([0, 4, 7.5]))])))
    assert trace["times"] == [0, 1, 2]
    assert trace["speeds"] == pytest.approx([0, 4 * unit, 7.5 * unit])
    assert "no unit" not in " ".join(trace["notes"])


def test_the_date_may_have_a_column_of_its_own(write):
    trace = read_speed_trace(write("Date,Time,v\n2024-05-01,10:00:00,0\n2024-05-02,10:00:05,2\n"))
    assert trace["times"] == [0, 86_405]


def test_a_blank_speed_is_interpolated_and_a_repeated_row_left_out(write):
    trace = read_speed_trace(write("time,speed\n0,0\n1,\n4,2\n4,2\n5,2\n"))
    assert (trace["times"], trace["speeds"]) == ([0, 1, 4, 5], [0, 0.5, 2, 2])
    for told in ("interpolated: line 3", "row above: line 5", "read in m/s", "read in seconds"):
        assert told in " ".join(trace["notes"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,speed\n0,1\n1,\n", ":3: speed: the first and the last row need one"),
        ("time,speed\n0,1\n,2\n3,1\n", ":3: time: this cell is blank"),
        ("Speeds in km/h\ntime,speed\n0,1\n", "mentions 'km/h'"),
        ("time,speed,unit\n0,1,mph\n", "mentions 'mph'"),
    ],
)
def test_doubtful_speeds_are_refused(write, content, message):
    with pytest.raises(InputError, match=message):
        read_speed_trace(write(content))


def link(header, arrived, lost, delay="0"):
    return f"time (s),delay (us),{header}\n0,3000,{arrived}\n1,{delay},{lost}\n2,4000,{arrived}\n"


@pytest.mark.parametrize(
    "column",
    [
        ("lost", 0, 1),
        ("Lost", "", "x"),
        ("dropped", "False", "True", "-1"),
        ("is_lost", "no", "yes", "9e9"),
        ("packet_loss", "0.0", "1.0"),
        ("received", 1, 0),
        ("delivered", "TRUE", "FALSE", "5000"),
        ("status", "OK", "timed out"),
    ],
)
def test_a_column_marks_lost_messages(write, column):
    trace = read_radio_trace(write(link(*column)))
    assert trace["delays"] == [0.003, None, 0.004]
    assert trace["notes"] == [f"By the column {column[0]!r}, messages are lost: line 3."]


@pytest.mark.parametrize(
    "column",
    [
        ("perdu", 0, 1),
        ("status", 0, 1, "5"),
        ("crc_error", 0, 1, "5"),
        ("lost", 0, 7, "5"),
        ("valid", 1, 0, "5"),
        ("status", 200, 504, "5"),
        ("fate", "fine", "Lost", "5"),
    ],
)
def test_a_column_that_may_mark_them_is_asked_about(write, column):
    with pytest.raises(InputError, match=column[0]):
        read_radio_trace(write(link(*column)))
    kept = read_radio_trace(write(link(*column)), Layout(columns={"lost": "none"}))
    assert None not in kept["delays"]
    assert kept["notes"][0] == f"Columns that are not used: {column[0]!r}."
    assert ("arrive at once" in kept["notes"][-1]) == (0 in kept["delays"])


def test_a_user_names_that_column(write):
    trace = read_radio_trace(write(link("reçu", 1, 0)), Layout(columns={"received": "reçu"}))
    assert trace["delays"] == [0.003, None, 0.004]


def test_a_time_of_receipt_marks_nothing_and_a_plural_is_no_unit(write):
    trace = read_radio_trace(write("sent,received,delay_ms\n10,10.02,20\n11,11.03,30\n"))
    assert trace["delays"] == [0.02, 0.03]
    with pytest.raises(InputError, match="the delay has no unit"):
        read_radio_trace(write("times,delays\n0,20\n1,30\n"))


@pytest.mark.parametrize("command", [["check"], ["run", "--mode", "inproc", "--no-report", "--out", "out"]])
def test_the_commands_print_the_notes_which_a_copy_keeps(write, tmp_path, monkeypatch, capsys, command):
    monkeypatch.chdir(tmp_path)
    write("Uhr,Tempo,Laufzeit,Fahrer\n0,9,20,Ann\n500,18,30,Ann\n")
    given = {"file": "log.csv", "columns": {"time": "Uhr"}, "units": {"time": "ms"}}
    speeds = given | {"columns": {"time": "Uhr", "speed": "Tempo"}, "units": {"time": "ms", "speed": "km/h"}}
    delays = given | {"columns": {"time": 1, "delay": 3}, "units": {"time": "ms", "delay": "ms"}}
    events = [
        {"at": 0, "do": "follow_trace", "vehicle": "a", "trace": speeds},
        {"at": 0.5, "do": "radio_degrade", "trace": delays},
    ]
    keys = {"duration": 1, "track": "paderborn", "vehicles": [{"id": "a", "position": 9}], "events": events}
    path = write(yaml.safe_dump(keys), "s.yaml")
    assert main([command[0], str(path), *command[1:]]) == 0
    out = capsys.readouterr().out
    assert "Note: follow_trace at 0 s: Columns that are not used: 'Laufzeit', 'Fahrer'." in out
    assert "Note: radio_degrade at 0.5 s: Columns that are not used: 'Tempo', 'Fahrer'." in out
    scenario = load_scenario(path)
    speed, radio = (event.trace for event in scenario.events)
    assert (speed.times, speed.speeds, radio.delays) == ([0, 0.5], [2.5, 5], [0.02, 0.03])
    (tmp_path / "log.csv").unlink()
    assert load_scenario(write(dump_scenario(scenario), "copy.yaml")) == scenario
