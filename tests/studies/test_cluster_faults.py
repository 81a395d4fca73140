"""A batch on a Dask cluster says what is wrong with the workers. All of it runs on loopback."""

import threading
import time

import pytest

import rwa
from rwa.monitor import Monitor
from rwa.studies.cluster import Cluster

distributed = pytest.importorskip("distributed", reason="Dask is not installed")
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
PATIENCE_SECONDS = 60


@pytest.fixture
def cluster(tmp_path):
    options = {"protocol": "tcp", "scheduler_kwargs": {"dashboard": False}, **LOOPBACK}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, local_directory=tmp_path, silence_logs=50, **options
    ) as started:
        yield started


def on_workers(cluster, code):
    with distributed.Client(cluster, set_as_default=False) as client:
        client.run(lambda: exec(code))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("sys.modules['rwa'] = None", "does not have rwa installed"),
        ("import rwa; rwa.__version__ = '0.0.1'", f"has rwa 0.0.1, not {rwa.__version__}"),
        ("sys.modules['rwa.studies.jobs'] = None", "cannot load rwa"),
    ],
)
@pytest.mark.slow
def test_an_unfit_worker_is_named(cluster, cli, tmp_path, damage, message):
    on_workers(cluster, f"import sys; {damage}")
    (tmp_path / "net.csv").write_text("source,target\nA,B\n")
    (tmp_path / "study.yaml").write_text("topology: net.csv\ntraffic: {kind: random, count: 1}\n")
    result = cli("batch", "study.yaml", "--scheduler", cluster.scheduler_address, status=2)
    said = " ".join(result.stderr.split())
    assert "the Dask worker at tcp://127.0.0.1:" in said and message in said


def test_losing_every_worker_after_the_last_task_was_sent_is_announced(cluster, caplog):
    monitor = Monitor()

    def remove_workers_then_stop():
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not cluster.scheduler.tasks and time.monotonic() < deadline:
            time.sleep(0.05)
        cluster.scale(0)
        while "workers are gone" not in caplog.text and time.monotonic() < deadline:
            time.sleep(0.05)
        monitor.stop.set()

    with Cluster(monitor, cluster.scheduler_address) as workers:
        threading.Thread(target=remove_workers_then_stop, daemon=True).start()
        with pytest.raises(KeyboardInterrupt):
            list(workers.finished(time.sleep, [PATIENCE_SECONDS]))
    assert "all the Dask workers are gone; waiting for workers to join" in caplog.text
