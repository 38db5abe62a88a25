import json
import re
from dataclasses import replace
from html.parser import HTMLParser
from urllib.parse import unquote
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pyarrow.parquet as pq
import pytest

from railcab.report import write_report
from railcab.report.comparison import Comparison, read_run
from railcab.world.trace import COLUMNS, Event
from tests.railcab.recording.synthetic import ROW, WHOLE, record, ticks


class Page(HTMLParser):
    """A written report: its tags, its text, and each figure as its download gives it."""

    def __init__(self, folder):
        super().__init__()
        self.tags, self.text, self.figures, self.links, self.ids = set(), "", {}, [], []
        self.scripts = []
        self.path = write_report(folder)
        self.feed(self.path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        attributes = dict(attrs)
        self.scripts += [attributes.get("type")] * (tag == "script")
        self.links += [value for name, value in attrs if name.endswith(("href", "src"))]
        self.ids += [value for name, value in attrs if name == "id"]
        if attributes.get("download", "").endswith(".svg"):
            svg = ElementTree.fromstring(unquote(attributes["href"].partition(",")[2]))
            self.figures[attributes["download"][:-4]] = [text.strip() for text in svg.itertext()]

    def handle_data(self, data):
        self.text += data


def test_a_report_has_the_verdict_first_then_every_figure_and_needs_nothing_else(tmp_path):
    fault = Event(2.0, "scenario", "radio_loss", "The radio is cut.", {"until": 4.0})
    result = record(tmp_path, ticks(200), [fault], collisions=1)
    page = Page(tmp_path)
    order = ["FAIL", "There was 1 collision", "1. Gap", "The radio is cut.", result.summary["digest"]]
    assert sorted(order, key=page.text.index) == order
    wanted = {
        "gap",
        "gap-close-up",
        "speed",
        "distance",
        "sensor",
        "role",
        "charge",
        "power",
        "forces",
        "stator",
    }
    assert wanted <= set(page.figures)
    over_time = set(page.figures) - {"gain", "jerk", "energy-use"}
    assert all("fault" in page.figures[name] for name in over_time)
    assert {"safe gap", "0.1", "10"} <= set(page.figures["gap"])
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert len(set(page.ids)) == len(page.ids)
    assert "does not match" not in page.text


def test_warnings_stand_straight_under_the_verdict_here_and_in_a_comparison(tmp_path):
    warned, old = (record(tmp_path / name, ticks(5)) for name in ("warned", "old"))
    stall = {"kind": "stalled", "vehicle": "a", "t": 3.0, "text": "<b>a</b> stands still."}
    summaries = {
        warned.folder: warned.summary | {"warnings": [stall, stall | {"vehicle": None}]},
        old.folder: {key: value for key, value in old.summary.items() if key != "warnings"},
    }
    for folder, summary in summaries.items():
        (folder / "summary.json").write_text(json.dumps(summary))
    page = Page(warned.folder)
    assert re.search(r"PASS[^.]*held\.\s+2 warnings\s+<b>a</b> stands still\. stalled, a, at 3 s", page.text)
    assert "b" not in page.tags
    comparison = Comparison([read_run(folder) for folder in summaries])
    assert re.search(r"Verdict +pass +pass\nWarnings +2 +–\n", comparison.table())
    assert "&lt;b&gt;a&lt;/b&gt; stands still." in comparison.write(tmp_path / "both.html").read_text()


def test_outages_and_late_ticks_are_shown(tmp_path):
    events = [
        Event(2.0, "world", "node", "b does not answer", {"node": "b", "lost": True, "since": 1.0}),
        Event(3.0, "world", "node", "b answers again", {"node": "b", "lost": False}),
        Event(4.0, "world", "broker", "it was lost", {"lost": True}),
        Event(4.5, "world", "broker", "it refused", {"lost": True}),
    ]
    outcome = replace(WHOLE, figures={"late_ticks": 61, "late_by_node": {"b": 60, "world": 1}})
    record(tmp_path, ticks(100), events, outcome)
    page = Page(tmp_path)
    text = "".join(page.text.split())
    assert "Lateticks61of100" in text
    assert "Nodeb1.003.00Thebroker4.00theendAnode" in text
    assert "b60world1" in text
    assert "outage" in page.figures["speed"]


def test_users_text_stays_text(tmp_path):
    names = ("<script>x</script>", r"$\nope{$", "_under", '列車 "1" & 2', "bell\a")
    note = Event(1.0, names[0], "<b>", "<img src=x> {{ 7 * 7 }}")
    record(tmp_path, ticks(50, names), [note], keys={"name": "</title><script>y</script>"})
    page = Page(tmp_path)
    assert not page.tags & {"img", "b"}
    assert page.scripts == ["application/json", "module"]  # the replay's own
    assert note.text in page.text
    assert "</title><script>y</script>" in page.text
    assert set(names[:4]) <= set(page.figures["speed"])


def test_a_run_with_no_rows_still_gets_its_verdict(tmp_path):
    record(tmp_path, outcome=replace(WHOLE, broken="the broker was lost"), min_gap=None, energy={})
    page = Page(tmp_path)
    assert re.search(r"BROKEN\s+The run broke.*the broker was lost", page.text)
    assert page.figures == {}


def test_a_lone_cab_for_one_tick_has_no_gap_figure(tmp_path):
    record(tmp_path, [[ROW]], min_gap=None)
    figures = Page(tmp_path).figures
    assert "speed" in figures
    assert "gap" not in figures


def test_the_loop_leaders_gap_is_left_out_and_an_overlap_is_shown(tmp_path):
    rows = [[replace(a, gap=400.0), replace(b, gap=b.gap - 0.4)] for a, b in ticks(100)]
    record(tmp_path, rows, [Event(3.0, "monitor", "collision", "b ran into a.")])
    page = Page(tmp_path)
    assert "a" not in page.figures["gap"]
    assert {"b", "collision", "−0.1"} <= set(page.figures["gap"])
    assert "always over 100 m behind another: a." in page.text
    assert "−0.300\xa0m, ahead of b" in page.text


def test_a_long_log_is_cut_but_keeps_its_collision(tmp_path):
    notes = [Event(0.0, "a", "chat", f"note {i};") for i in range(5000)]
    record(tmp_path, [[ROW]], [*notes, Event(0.0, "monitor", "collision", "b ran into a.")])
    text = Page(tmp_path).text
    assert "101 of 5,001 events" in text
    assert "b ran into a." in text
    assert "note 4999;" not in text


@pytest.mark.parametrize("fleet", [8, 64])
def test_a_day_of_noise_stays_under_10_mb_and_keeps_its_extreme(tmp_path, fleet):
    """Noise fills every slice of every figure, so a longer run of this fleet gives no larger a report."""
    random = np.random.default_rng(1)
    numeric = [name for name in COLUMNS[2:] if not isinstance(getattr(ROW, name), str | bool)]
    numeric = [name for name in numeric if name not in ("gap_source", "line")]

    def noise(tick, cab):
        cells = dict(zip(numeric, 1 + random.random(len(numeric)), strict=True))
        if (tick, cab) == (777, 5):
            cells["gap"] = 0.0123
        source = ("radio", "radar", "infrared", "ultrasonic")[random.integers(4)]
        return replace(ROW, t=tick * 86.4, vehicle=f"c{cab}", gap_source=source, **cells)

    record(tmp_path, ([noise(tick, cab) for cab in range(fleet)] for tick in range(1000)))
    page = Page(tmp_path)
    assert page.path.stat().st_size < 10e6
    assert "0.0123\xa0m, ahead of c5" in page.text
    assert {"c5", "Time (h)"} <= set(page.figures["gap"])


def test_a_report_neither_takes_nor_changes_the_users_matplotlib_settings(tmp_path):
    record(tmp_path, ticks(20))
    plain = write_report(tmp_path).read_bytes()
    with mpl.rc_context({"axes.facecolor": "black", "svg.fonttype": "path", "text.usetex": True}):
        before = mpl.rcParams.copy()
        assert write_report(tmp_path).read_bytes() == plain
        assert dict.items(mpl.rcParams) == dict.items(before)


def test_an_altered_trace_is_pointed_out(tmp_path):
    record(tmp_path, ticks(20))
    path = tmp_path / "trace.parquet"
    pq.write_table(pq.read_table(path).select(["t", "vehicle", "speed"]), path)
    page = Page(tmp_path)
    assert "does not match the summary's digest" in page.text
    assert list(page.figures) == ["speed", "energy-use"]  # the second is drawn from the summary
