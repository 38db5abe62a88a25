"""Plug-ins on workers, in shrinking and in a resumed campaign."""

from pathlib import Path

import pytest

import railcab
from railcab.campaign import run_campaign
from tests.railcab.plugins.samples import EXAMPLE, doing, trio, write

SWEEP = {"scenario": trio("time_gap"), "grid": {"convoy.controller.headway": [0.1, 2.0]}}


def sweep(out, plugin=EXAMPLE, **more):
    return run_campaign(SWEEP, out=out, report=False, plugins=[plugin], **more)


def test_workers_give_the_same_table():
    rows = sweep("one", jobs=1).rows
    assert [row["verdict"] for row in rows] == ["pass", "pass"]
    assert rows[0]["min_gap"] < rows[1]["min_gap"]
    assert sweep("two", jobs=2).rows == rows


def test_a_cluster_needs_no_copy_of_the_file(tmp_path):
    distributed = pytest.importorskip("distributed", reason="the extra `dask` is not installed")
    copy = Path(write(EXAMPLE.read_text()))
    with distributed.LocalCluster(
        n_workers=1,
        processes=False,
        protocol="tcp",
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        local_directory=str(tmp_path),
    ) as cluster:
        url = cluster.scheduler_address
        rows = sweep("far", copy, scheduler=url, progress=lambda *_: copy.unlink(missing_ok=True)).rows
    assert rows == sweep("near", jobs=1).rows


def test_resuming_notices_a_changed_plugin_but_not_a_moved_one():
    sweep("out", jobs=1)
    assert sweep("out", write(EXAMPLE.read_text()), jobs=1).resumed == 2
    with pytest.raises(railcab.InputError, match="plug-in"):
        sweep("out", write(EXAMPLE.read_text().replace("* too_slow", "* too_slow / 2")), jobs=1)


def test_a_failure_is_shrunk_with_its_plugin(cli):
    write("scenario: trio.json\n", "campaign.yaml")
    status, out, _ = cli(f"campaign campaign.yaml --jobs 1 --no-report --out out --plugin {doing('1 / 0')}")
    assert status == 1 and "1 controller" in out
    command = out.split("  railcab ")[1].splitlines()[0]
    status, out, _ = cli(f"{command} --mode inproc --no-report")
    assert status == 1 and out.count("mine.py:3") == 1  # of three cabs, one follower is left
