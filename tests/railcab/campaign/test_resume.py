"""Interruptions, and folders that hold something else."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from railcab import InputError
from railcab.campaign import run_campaign
from tests.railcab.campaign.tiny import PAIR, QUICK, SWEEP


def table(campaign, out, **options):
    return (run_campaign(campaign, out=out, **QUICK | options).folder / "results.csv").read_bytes()


@pytest.mark.parametrize("torn", [b"", b'{"run": 3, "verd', b"\0\0\0\n", b'{"run": 7, "verdict": "pass"}'])
def test_an_interrupted_campaign_does_only_what_is_missing(torn):
    def interrupt(stage, done, total):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_campaign(SWEEP, out="out", progress=interrupt, **QUICK)
    with Path("out/journal.jsonl").open("ab") as journal:
        journal.write(torn)
    counts = []
    resumed = table(SWEEP, "out", progress=lambda stage, done, total: counts.append(done))
    assert counts == [3, 4, 5, 6, 7, 8]
    assert resumed == table(SWEEP, "whole")
    assert run_campaign(SWEEP, out="out", **QUICK).resumed == 8


def test_more_runs_extend_a_campaign_and_fewer_lose_nothing():
    campaign = {"random": {"duration": 1, "cabs": 2}}
    few = table(campaign, "out", runs=2)
    assert table(campaign, "out", runs=5) == table(campaign, "whole", runs=5)
    assert table(campaign, "out", runs=2) == few
    assert run_campaign(campaign, out="out", runs=5, **QUICK).resumed == 5


@pytest.mark.parametrize(
    ("campaign", "options"),
    [
        (SWEEP, {"seed": 5}),
        (SWEEP, {"overrides": ["safety=none"]}),
        (SWEEP | {"scenario": PAIR | {"duration": 2}}, {}),
        (SWEEP | {"grid": {"radio.loss": [0, 0.5]}}, {}),
        ("safety", {}),
    ],
)
def test_the_folder_of_another_campaign_is_refused_and_left_alone(campaign, options):
    run_campaign(SWEEP, out="out", runs=2, **QUICK)
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    with pytest.raises(InputError, match="holds another campaign"):
        run_campaign(campaign, out="out", **options, **QUICK)
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_a_folder_with_other_files_or_a_running_campaign_is_refused():
    Path("notes.txt").write_text("mine")
    for out, message in ((".", "holds no campaign"), ("notes.txt", "cannot write")):
        with pytest.raises(InputError, match=message):
            run_campaign(SWEEP, out=out, **QUICK)
    with pytest.raises(InputError, match="running in this folder"):
        run_campaign(SWEEP, out="out", progress=lambda *_: run_campaign(SWEEP, out="out", **QUICK), **QUICK)


def workers_of(process):
    return [child for child in process.children() if "spawn_main" in " ".join(child.cmdline())]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_command_leaves_no_worker_and_resumes(saved, stop, status):
    line = f"-m railcab campaign {saved(SWEEP)} --runs 100000 --jobs 2 --out out".split()
    journal = Path("out/journal.jsonl")
    with subprocess.Popen(
        [sys.executable, *line],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job would ignore it
    ) as command:
        try:
            wait_until(lambda: journal.exists() and journal.read_bytes().count(b"\n") > 4)
            workers = workers_of(psutil.Process(command.pid))
            (os.killpg if stop == signal.SIGINT else os.kill)(command.pid, stop)  # Ctrl-C reaches them all
            _, errors = command.communicate(timeout=60)
        finally:
            command.kill()
    assert (command.returncode, len(workers)) == (status, 2)
    assert "Traceback" not in errors
    assert stop == signal.SIGKILL or "--out out" in errors
    wait_until(lambda: all(map(gone, workers)))
    assert run_campaign(SWEEP, out="out", **QUICK).resumed > 0
    assert Path("out/results.csv").read_bytes() == table(SWEEP, "whole")


def test_a_killed_local_worker_costs_no_run():
    before = set(workers_of(psutil.Process()))

    def kill(stage, done, total):
        if done == 2:
            (set(workers_of(psutil.Process())) - before).pop().kill()

    assert table(SWEEP, "out", runs=30, jobs=2, progress=kill) == table(SWEEP, "whole", runs=30)
