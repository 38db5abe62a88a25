"""Track tables as railway people write them: nothing is dropped or guessed without a word."""

import json
from pathlib import Path

import pytest

import railcab
from railcab import InputError
from railcab.cli import main
from railcab.formats import read_stock, read_track
from railcab.reading.tables.grid import MAX_COLUMNS
from railcab.scenario import dump_scenario, load_scenario

LINE = [(1500, 0.008, 20), (700, -0.005, 10)]
NAMED = "name,position (m),gradient (‰),limit (km/h)\nA,0,8,72\nB,1500,-5,36\nC,2200,0,36\n"
FOREIGN = "Ort;Lage;Gefälle;Tempo [km/h]\nA;0;8;72\nB;1,5;-5;36\nC;2,2;;\n"
LAYOUT = {
    "columns": {"position": "Lage", "gradient": "gefälle", "speed_limit": "Tempo"},
    "units": {"position": "km", "gradient": "permille"},
}
SCENARIO = {"duration": 9, "vehicles": [{"id": "a", "position": 9}]}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(content, name="line.csv"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def figures(track):
    return [pytest.approx((s.length, s.gradient, s.speed_limit)) for s in track.segments]


def read(content, **layout):
    loaded = read_track(write(content), **layout)
    return figures(loaded.value), " ".join(loaded.notes)


@pytest.mark.parametrize("name", ["#2 points", "# 2", "#", "// bridge", "% grade post", "```"])
def test_a_name_like_a_comment_keeps_its_row(name):
    line, notes = read(NAMED.replace("B,", f"{name},"))
    assert line == LINE
    assert "not as a comment: line 3" in notes


@pytest.mark.parametrize(
    ("extra", "reason"),
    [
        ("# resurveyed, in May", "a comment"),
        ("// resurveyed", "a comment"),
        ("Northern section,,,", "text with no values"),
        ("name,position (m),gradient (‰),limit (km/h)", "a repeat of the header"),
        ("A again,0,8,72", "a repeat of the row above"),
        ("Subtotal,,8,", "a total"),
    ],
)
def test_a_row_that_is_left_out_is_named(extra, reason):
    line, notes = read(NAMED.replace("B,", f"{extra}\nB,"))
    assert line == LINE
    assert f"Left out as {reason}: line 3" in notes


def test_a_title_a_row_that_is_commented_out_and_a_footnote_are_named():
    line, notes = read("Ore line\nkm,grade (‰),limit (m/s)\n0,8,20\n#1,0,5\n1.5,-5,10\n2.2\nSource: survey\n")
    assert line == LINE
    for told in ("title: line 1 ('Ore line')", "comment: line 4", "no values: line 7"):
        assert told in notes


@pytest.mark.parametrize(
    "label",
    [
        "Total",
        "TOTAL:",
        "Grand total",
        "Totals",
        "Sum",
        "Summe",
        "Gesamtlänge",
        "Line length",
        "Σ",
        "Итого",
        "合计",
    ],
)
@pytest.mark.parametrize("cells", ["3700,3,144", "2200,,", ",3,"])
def test_a_total_is_left_out(label, cells):
    line, notes = read(f"{NAMED}{label},{cells}\n")
    assert line == LINE
    assert "a total: line 5" in notes


@pytest.mark.parametrize("row", ["Total,2600,,", "Yhteensä,3700,3,144", ",3700,3,"])
def test_a_row_that_could_be_a_total_or_the_end_is_refused(row):
    with pytest.raises(InputError, match=r"line.csv:5: .*If it is a total, delete it"):
        read(f"{NAMED}{row}\n")


def test_a_place_may_be_named_like_a_total():
    assert read(NAMED.replace("B,", "Total Oil siding,").replace("C,", "Summit,"))[0] == LINE
    assert read(NAMED.replace("C,2200,0,36", "C,2200,-5,36\nTotal Oil siding,2300,-5,36\nD,2400,,"))[0][
        1
    ] == (
        900,
        -0.005,
        10,
    )


@pytest.mark.parametrize("word", ["none", "None", "no limit", "Unlimited", "unrestricted", "inf", "∞"])
def test_a_word_lifts_the_limit_and_a_blank_keeps_it_lifted(word):
    line, notes = read(f"position (m),limit (m/s)\n0,9\n300,{word}\n500,\n800,5\n900,\n")
    assert line == [(300, 0, 9), (500, 0, None), (100, 0, 5)]
    assert "no speed limit: lines 3, 4" in notes


@pytest.mark.parametrize(
    "content",
    [
        "station,distance (km),gradient (%),limit (km/h)\nAsh,0,0.8,72\nElm,1.5,-0.5,36\nOak,2.2,,\n",
        "from (km),to (km),gradient (%),limit (km/h)\n0,1.5,0.8,72\n1.5,2.2,-0.5,36\n",
        "start_m,end_m,gradient (%),limit (km/h)\n2200,700,0.8,72\n700,0,-0.5,36\n",
        "from,to,km,gradient (%),limit (km/h)\nAsh,Elm,0,0.8,72\nElm,Oak,1.5,-0.5,36\nOak,,2.2,,\n",
        "position (m),gradient (1 in),limit (km/h)\n0,125,72\n1500,-200,36\n2200,0,\n",
        "position (m),gradient,limit (km/h)\n0,1 in 125,72\n1500,-1:200,36\n2200,level,\n",
        "position (m),gradient (deg),limit (km/h)\n0,0.4583565,72\n1500,-0.2864765,36\n2200,,\n",
        "chainage,gradient (%),limit (km/h)\n9+900,0.8,72\n11+400,-0.5,36\n12+100,,\n",
        "chainage (km);gradient (%);limit (km/h)\nK0+000,5;0,8;72\nK1+500,5;-0,5;36\nK2+200,5;;\n",
        "km,gradient (m/m),limit (km/h)\n0,0.008,72\n1.5,0.005-,36\n2.2,,\n",
        "km,gradient (%),limit (km/h)\n0,0.008 m/m,72\n1.5,(0.5),36\n2.2,,\n",
        "km;Neigung (‰);v_max (km/h)\n0,0;8;72\n1,5;-5;36\n2,2;;\n",
        "position in metres,grade_per_mille,speed_limit_km_h\n0,8,72\n1500,-5,36\n2200,,\n",
        "Position (m)  Gradient (%)  Speed limit (km/h)\n0  0.8  72\n1500  -0.5  36\n2200  0  36\n",
    ],
)
def test_the_trade_s_ways_to_write_a_line(content):
    assert read(content)[0] == LINE


@pytest.mark.parametrize(
    ("header", "end", "metres"),
    [
        ("milepost", "2.5", 4023.36),
        ("mileage (mi)", "2.5", 4023.36),
        ("station (ft)", "12+50", 381),
        ("pos_yd", "500", 457.2),
    ],
)
def test_imperial_positions(header, end, metres):
    assert read(f"{header},gradient (%)\n0,1\n{end},\n")[0] == [(metres, 0.01, None)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("mileage,gradient (%)\n0,1\n1400,0\n", "position has no unit, and a mileage may be in miles"),
        ("distance,gradient (%)\n0,1\n31,0\n", "only 31 m long"),
        ("distance,gradient (%)\n0,1\n131.4,0\n", "only 131.4 m long"),
        ("distance,limit (mph)\n0,50\n9000,50\n", "another column is in mph"),
        ("position (mi),elevation\n0,50\n9,90\n", "elevation has no unit"),
        ("Distances in feet\ndistance,gradient (%)\n0,1\n9000,0\n", "mentions 'feet'"),
        ("station,gradient (%)\n0+00,1\n12+50,0\n", "stations of 100 feet"),
        ("km,limit (km/h)\n0,50\n1,-\n2,50\n", r":3: speed_limit: '-' could mean none, or the same"),
        ("km,limit (km/h)\n0,50\n1,null\n2,50\n", "'null' could mean none"),
        ("km,limit (km/h)\n0,50\n1,sometimes\n2,50\n", ":3: speed_limit: expected a speed"),
        ("km,limit (km/h)\n0,999\n2,50\n", "999 km/h is out of range. Use 0.36 to 720 km/h"),
        ("from (m),to (m),grade (%)\n0,500,1\n600,900,0\n", ":3: this row begins at 600 m, but .* 500 m"),
        ("km,grade (%),Tempo (km/h)\n0,1,50\n1,0,50\n", r"'Tempo \(km/h\)' .* may be the speed_limit"),
        (FOREIGN, r"(?s):1: .*Columns found: 'Ort', 'Lage', .*accepted for position: .*chainage.*--column"),
        (
            f"km,grade (%){',x' * MAX_COLUMNS},limit (km/h)\n0,1\n1,1\n",
            "column 1,003, past the limit of 1,000",
        ),
    ],
    ids=lambda value: value[:30],
)
def test_a_guess_that_could_change_the_line_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_unused_columns_and_values_are_named():
    _, notes = read("position,limit (km/h),,owner\n0,50,x,us\n900,60,,\n")
    for told in (
        "not used: column 3, 'owner'",
        "metres, as the header gives no unit: position",
        "line 3: speed_limit",
    ):
        assert told in notes


def test_a_user_names_columns_and_units():
    assert read(FOREIGN, **LAYOUT)[0] == LINE
    numbers = {"position": 2, "gradient": 3, "speed_limit": "4"}
    units = LAYOUT["units"] | {"speed_limit": "km/h"}
    for content in (FOREIGN, FOREIGN.partition("\n")[2], f"Linie 4; Mai; 2020; neu\n{FOREIGN}"):
        assert read(content, columns=numbers, units=units)[0] == LINE
    line, notes = read(NAMED, columns={"speed_limit": None}, units={"position": "ft"})
    assert line[0] == (457.2, 0.008, None)
    assert "'limit (km/h)'" in notes
    assert "read in ft, as asked" in notes


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        ({"columns": {"gradeint": "x"}}, "Did you mean 'gradient'"),
        ({"columns": {"radius": "bend"}}, "a column 'bend'. Columns found: 'name'"),
        ({"columns": {"position": "none"}}, "the position is needed"),
        ({"units": {"position": "kg"}}, "'kg' is not a unit for a length"),
        ({"units": {"radius": "m"}}, "no column is found for it"),
        ({"sheet": "North"}, "not a workbook"),
    ],
)
def test_a_wrong_layout_is_refused(layout, message):
    with pytest.raises(InputError, match=message):
        read(NAMED, **layout)


def test_a_scenario_names_them_and_its_copy_stands_alone():
    scenario = load_scenario(SCENARIO | {"track": {"file": write(FOREIGN), **LAYOUT}})
    assert figures(scenario.track) == LINE
    settings = [f"track.{key}={json.dumps(value)}" for key, value in LAYOUT.items()]
    assert load_scenario(SCENARIO | {"track": "line.csv"}, overrides=settings) == scenario
    write("")
    assert load_scenario(write(dump_scenario(scenario), "copy.yaml")) == scenario


def test_a_plan_names_them(capsys):
    options = [f"--{key[:-1]}={name}={value}" for key in LAYOUT for name, value in LAYOUT[key].items()]
    assert main(["plan", "--track", write(FOREIGN), "--vehicle", "diesel", "--json", *options]) == 0
    out, err = capsys.readouterr()
    clean = railcab.plan(write(NAMED, "clean.csv"), "diesel")
    assert json.loads(out)["running_time"] == clean.summary["running_time"]
    assert "not used: 'Ort'" in err
    with pytest.raises(InputError, match="are for a table"):
        railcab.plan("paderborn", "railcab", sheet=1)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ('{"type": "FeatureCollection", "features": []}', "GeoJSON"),
        ('<?xml version="1.0"?>\n<gpx version="1.1"><trk/></gpx>', "GPX"),
        ('<?xml version="1.0"?><rail:railML version="3.1"/>'.encode("utf-16"), "railML"),
        ("<osm version='0.6'></osm>", "OpenStreetMap"),
        ('<?xml version="1.0"?>\n<!-- <configuration> -->\n<net version="1.9"></net>', "SUMO network"),
        ('<?xml version="1.0"?><timetable/>', "XML"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"\.xls\)"),
        (b"PK\x03\x04mimetypeapplication/vnd.oasis.opendocument.spreadsheet", r"\.ods"),
    ],
)
def test_a_format_that_is_not_read_is_named(content, name):
    with pytest.raises(InputError, match=f"line.csv: this is .*{name}.*CSV.*xlsx.*TTOBench, railtoolkit"):
        read(content)
    with pytest.raises(InputError, match=f"{name}.*A vehicle can be"):
        read_stock("line.csv")
    with pytest.raises(InputError, match=f"{name}.*A table can be"):
        load_scenario(
            SCENARIO
            | {"track": "paderborn", "events": [{"at": 0, "do": "radio_degrade", "trace": "line.csv"}]}
        )


@pytest.mark.parametrize(("name", "half", "quarter"), [("chains", 40, 20), ("Yds", 880, 440)])
def test_miles_and_their_parts_are_added(name, half, quarter):
    track, notes = read(f"miles,{name},gradient (%),limit (m/s)\n7,,1,9\n7,{half},2,9\n8,{quarter},,\n")
    assert track == [(804.672, 0.01, 9), (1207.008, 0.02, 9)]
    assert "added to the miles" in notes
    assert "not used" not in notes


def test_chains_beside_a_whole_position_are_left_out():
    track, notes = read("position (m),chains,gradient (%),limit (m/s)\n0,0,1,9\n2000,99.4,,\n")
    assert track == [(2000, 0.01, 9)]
    assert "not used: 'chains'" in notes


@pytest.mark.parametrize("second", ["200,Falling", "200,F", "-200,falling"])
def test_a_direction_gives_the_gradient_its_sign(second):
    rows = f"0,125,rising,20\n1500,{second},10\n2200,,rising,10\n2300,level,,10\n2400,,,\n"
    track, _ = read(f"position (m),gradient (1 in),direction,limit (m/s)\n{rows}")
    assert track == [*LINE, (100, 0.005, 10), (100, 0, 10)]


@pytest.mark.parametrize(
    ("content", "told"),
    [
        ("miles,chains,gradient (%)\n0,0,1\n1,95,\n", "cannot be added"),
        ("km,m,gradient (%)\n0,0,1\n1,250,\n", "may hold the rest"),
        ("km,gradient (%),direction\n0,1,up\n1,2,down\n2,,\n", "which ones fall"),
        ("km,gradient (%),way\n0,1,rising\n1,2,falling\n2,,\n", "which ones fall"),
        ("km,gradient (%),direction\n0,1,falling\n1,2,\n2,,\n", "blank"),
        ("km,gradient (%),direction\n0,-1,rising\n1,2,rising\n2,,\n", "disagree"),
    ],
)
def test_a_second_column_that_is_in_doubt_is_refused(content, told):
    with pytest.raises(InputError, match=told):
        read(content)


def test_a_direction_of_travel_is_no_sign():
    content = "km,gradient (%),limit (m/s),direction\n0,1,9,{0}\n1,,,{0}\n"
    assert read(content.format("north"))[0] == [(1000, 0.01, 9)]
    assert read(content.format("down"), columns={"direction": "none"})[0] == [(1000, 0.01, 9)]
