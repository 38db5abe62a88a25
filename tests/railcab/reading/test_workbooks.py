"""Excel workbooks give what the same table does as text."""

import datetime as dt
import zipfile

import openpyxl
import pytest

from railcab import InputError
from railcab.formats import read_track
from railcab.reading.tables import workbook
from railcab.scenario import load_scenario
from railcab.scenario.radio_trace import read_radio_trace
from railcab.scenario.speed_trace import read_speed_trace
from railcab_core.track.layout import Segment

ROWS = [["position (km)", "gradient (%)", "limit (m/s)"], [0, 0.5, 20], [1.125, -1, 10], [2, None, None]]
LINE = (Segment(1125.0, 0.005, None, 20.0), Segment(875.0, -0.01, None, 10.0))


@pytest.fixture
def save(tmp_path):
    def save(change=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in (sheets or {"Line": ROWS}).items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if change:
            change(sheet)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def patch(path, old, new):
    """What openpyxl cannot write, as other programs do."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members["xl/worksheets/sheet1.xml"]
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data.replace(old, new))
    return path


def test_a_workbook_is_found_by_its_content(save):
    path = save()
    loaded = read_track(path.rename(path.with_suffix(".csv")))
    assert (loaded.value.segments, loaded.notes) == (LINE, ())


def test_a_title_a_margin_and_numbers_typed_as_text(save):
    rows = [["Line 4"], [], *([None, *row] for row in ROWS)]
    rows[3][2] = " 0,5"  # which must not turn the number 1.125 into 1125
    assert read_track(save(Line=rows)).value.segments == LINE


def test_a_cell_shown_in_per_cent_is_read_so(save):
    def per_cent(sheet):
        sheet["B2"], sheet["B2"].number_format = 0.005, "0.0%"
        sheet["B3"].number_format = '0.0" %"'

    assert read_track(save(per_cent)).value.segments == LINE


def test_a_merged_cell_holds_for_each_of_its_rows(save):
    rows = [["km", "radius (m)"], [0, 400], [1, None], [2, None], [3, None]]
    track = read_track(save(lambda sheet: sheet.merge_cells("B2:B3"), Line=rows)).value
    assert [(s.length, s.radius) for s in track.segments] == [(2000, 400), (1000, None)]


def test_a_wrong_stated_size_cuts_no_rows_off(save):
    assert read_track(patch(save(), b"A1:C4", b"A1:B3")).value.segments == LINE


def test_a_formula_gives_its_saved_result_or_is_refused(save):
    path = save(lambda sheet: sheet.cell(3, 3, "=C2/2"))
    with pytest.raises(InputError, match=r"book.xlsx\[Line\]:3: speed_limit: .*formula with no saved result"):
        read_track(path)
    assert read_track(patch(path, b"C2/2</f><v", b"C2/2</f><v>10</v><x")).value.segments == LINE


def test_an_error_in_a_cell_is_not_a_blank(save):
    with pytest.raises(InputError, match=r"\]:3: speed_limit: .*#DIV/0!"):
        read_track(save(lambda sheet: sheet.cell(3, 3, "#DIV/0!")))


def test_the_only_sheet_that_fits_is_read_and_the_others_are_named(save):
    loaded = read_track(save(About=[["Surveyed in May"]], Line=ROWS))
    assert loaded.value.segments == LINE
    assert loaded.notes == ("The sheet 'Line' is read. Sheets that are not used: 'About'.",)


def test_of_several_that_fit_the_user_chooses(save):
    path = save(Up=ROWS[:3], Down=ROWS)
    with pytest.raises(InputError, match=r"several sheets .*'Up', 'Down'.*--sheet"):
        read_track(path)
    with pytest.raises(InputError, match=r"no sheet 'Side'\. Choose from Up, Down"):
        read_track(path, sheet="Side")
    assert read_track(path, sheet=1).value.segments == LINE[:1]
    keys = {"duration": 9, "vehicles": [{"id": "a", "position": 9}], "track": {"file": path, "sheet": "down"}}
    assert load_scenario(keys).track.build().segments == LINE


@pytest.mark.parametrize(
    "stamp",
    [
        lambda t: dt.datetime(2024, 5, 1, 23, 59, 59) + dt.timedelta(seconds=t),
        lambda t: (dt.datetime(2024, 5, 1, 10) + dt.timedelta(seconds=t)).time(),
        lambda t: dt.timedelta(hours=24, seconds=t - 1),
    ],
)
def test_traces_with_a_workbook_s_own_times(save, stamp):
    rows = [[stamp(t), 2 * t, 20, t == 1.5] for t in (0, 1.5, 3)]
    path = save(Log=[["time", "speed (m/s)", "delay (ms)", "lost"], *rows])
    speed, radio = read_speed_trace(path), read_radio_trace(path)
    assert (speed["times"], speed["speeds"], radio["delays"]) == ([0, 1.5, 3], [0, 3, 6], [0.02, None, 0.02])


def test_damaged_and_oversized_workbooks_are_refused(save, monkeypatch):
    with pytest.raises(InputError, match="is damaged"):
        read_track(patch(save(), b"</sheetData>", b"<"))
    monkeypatch.setattr(workbook, "MAX_UNPACKED", 1000)
    with pytest.raises(InputError, match="unpacked, this passes the limit"):
        read_track(save())


@pytest.mark.parametrize(
    ("form", "metres"),
    [
        ('0" ft"', 609.6),
        ("#,##0\\ \\y\\d;[Red]\\-0", 1828.8),
        ('"km "General', 2e6),
        ('0.0," km"', 2000),
        ('0" approx."', 2000),
        ("0\\+000", 2000),
    ],
)
def test_a_unit_that_the_number_format_shows_is_used(save, form, metres):
    def show(sheet):
        sheet["A2"].number_format = sheet["A3"].number_format = form
        sheet["B2"].number_format, sheet["C2"].number_format = '"1 in "0', '0" km/h"'

    track = read_track(save(show, Line=[["position", "gradient", "limit"], [0, -50, 36], [2000]])).value
    assert track.segments == (Segment(metres, -0.02, None, 10.0),)
