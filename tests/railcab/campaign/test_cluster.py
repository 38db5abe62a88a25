"""A real Dask cluster on loopback, with a process for each of two workers."""

import json
import os
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
import pytest

import railcab
from railcab.campaign import cluster, run_campaign
from railcab.runners import build
from tests.railcab.campaign.test_resume import wait_until
from tests.railcab.campaign.tiny import QUICK, RAM, SWEEP

distributed = pytest.importorskip("distributed", reason="the extra `dask` is not installed")

CAMPAIGN = {
    "scenario": RAM,
    "grid": {"safety": ["contract", "none"], "radio.loss": [0, 0.5]},
    "seeds": 12,
    "shrink": 1,
}


def contents(folder):
    return [
        Path(folder, name).read_bytes() for name in ("results.csv", "summary.json", "failures/run-2.yaml")
    ]


def test_a_cluster_gives_the_local_table_even_when_a_worker_is_killed(tmp_path):
    run_campaign(CAMPAIGN, out="local", **QUICK)
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            local_directory=str(tmp_path),
        ) as pair,
        distributed.Client(pair, set_as_default=False) as client,
    ):
        run_campaign(CAMPAIGN, out="calm", scheduler=pair.scheduler_address, report=False)
        assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
        killed = []

        def kill_a_busy_worker(stage, done, total):
            if done >= 3 and not killed:
                busiest = max((jobs := client.processing()), key=lambda address: len(jobs[address]))
                assert jobs[busiest]
                killed.extend(n.pid for n in pair.workers.values() if n.worker_address == busiest)
                psutil.Process(killed[0]).kill()

        run_campaign(
            CAMPAIGN, out="rough", scheduler=pair.scheduler_address, report=False, progress=kill_a_busy_worker
        )
    assert len(killed) == 1
    assert contents("local") == contents("calm") == contents("rough")


@contextmanager
def process(*words, source=None):
    """Python, with this RailCab or the one in the folder `source`."""
    root = Path(source or Path(railcab.__file__).parents[1]).absolute()
    with subprocess.Popen(
        [sys.executable, *words],
        env=os.environ | {"PYTHONPATH": str(root)},
        stderr=subprocess.PIPE,
        text=True,
    ) as started:
        try:
            yield started
        finally:
            started.kill()


def worker(url, name, source=None):
    options = f"--name {name} --nthreads 1 --host 127.0.0.1 --no-nanny --no-dashboard --local-directory ."
    return process("-m", "distributed.cli.dask_worker", url, *options.split(), source=source)


def copy_of_the_source(folder):
    for package in build.PACKAGES:
        shutil.copytree(Path(railcab.__file__).parents[1] / package, Path(folder, package))
    return Path(folder)


@pytest.fixture
def scheduler():
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as empty:
        yield empty


def test_a_worker_with_an_older_railcab_is_refused_before_any_run(cli, saved, scheduler):
    (copy_of_the_source("old") / "railcab/runners/build.py").unlink()
    with worker(scheduler.scheduler_address, "dusty", "old"):
        scheduler.wait_for_workers(1, timeout=120)
        answer = cli(f"campaign {saved(SWEEP)} --out out --scheduler {scheduler.scheduler_address}")
    assert answer.status == 3 and "refused the Dask worker 'dusty'" in answer.err
    assert not Path("out").exists()


def test_a_worker_that_joins_later_with_one_line_changed_is_refused(scheduler):
    with (copy_of_the_source("edited") / "railcab_core/__init__.py").open("a") as file:
        file.write("CHANGED = True\n")
    url = scheduler.scheduler_address
    with ExitStack() as later, pytest.raises(ConnectionError, match=r"worker 'late' at .* has the source"):
        run_campaign(
            SWEEP,
            out="out",
            scheduler=url,
            progress=lambda *_: later.enter_context(worker(url, "late", "edited")),
        )
    assert run_campaign(SWEEP, out="out", **QUICK).resumed == 0


def test_the_hash_ignores_line_endings_and_compiled_modules():
    module = copy_of_the_source("copy") / "railcab_core/track/route.py"
    module.write_bytes(module.read_bytes().replace(b"\n", b"\r\n"))
    module.with_suffix(".cpython-39-other.so").write_bytes(b"compiled")
    code = "import sys; from railcab.runners.build import source_hash; sys.stderr.write(source_hash())"
    with process("-c", code, source="copy") as other:
        assert other.communicate(timeout=120)[1] == build.source_hash()


def test_a_lost_scheduler_gives_a_message_and_the_campaign_resumes(saved):
    address, journal = Path("scheduler.json"), Path("out/journal.jsonl")
    options = f"--host 127.0.0.1 --port 0 --dashboard-address 127.0.0.1:0 --scheduler-file {address}"
    with process("-m", "distributed.cli.dask_scheduler", *options.split()) as doomed:
        wait_until(lambda: address.exists() and address.read_text().endswith("}"))
        url = json.loads(address.read_text())["address"]
        line = f"-m railcab campaign {saved(SWEEP)} --runs 100000 --out out --scheduler {url}"
        with worker(url, "good"), process(*line.split()) as command:
            wait_until(lambda: journal.exists() and journal.read_bytes().count(b"\n") > 4)
            doomed.kill()
            _, errors = command.communicate(timeout=120)
    assert command.returncode == 3 and "Traceback" not in errors, errors
    assert f"lost the Dask scheduler at {url}" in errors and "--out out" in errors
    assert run_campaign(SWEEP, out="out", **QUICK).resumed > 0


def test_a_scheduler_that_does_not_answer_breaks_the_campaign(cli, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        answer = cli(f"campaign safety --out out --scheduler tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert answer.status == 3 and "cannot reach a Dask scheduler" in answer.err
    assert not Path("out").exists()


@pytest.mark.parametrize("url", ["", "tcp://127.0.0.1", "nonsense://127.0.0.1:0"])
def test_a_malformed_address_is_bad_input(cli, monkeypatch, url):
    monkeypatch.setattr(distributed, "Client", lambda *_, **__: pytest.fail("it tried to connect"))
    answer = cli("campaign safety --scheduler", url)
    assert answer.status == 2 and "expected tcp://HOST:PORT" in answer.err
