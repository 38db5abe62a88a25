"""A real Dask cluster on loopback, with a process for each of two workers."""

import socket
from pathlib import Path

import psutil
import pytest

from railcab.campaign import cluster, run_campaign
from tests.railcab.campaign.tiny import QUICK, RAM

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
