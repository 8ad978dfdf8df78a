import subprocess
import sys

import pytest


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, in a folder of their own."""
    distributed = pytest.importorskip("distributed")
    (home := tmp_path / "cluster").mkdir()

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--host=127.0.0.1", "--scheduler-file=scheduler.json"]
        command += ["--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        return subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port=0")]
    processes += [start("worker", "--no-nanny", "--nthreads=1", "--local-directory=.") for _ in range(2)]
    try:
        with distributed.Client(scheduler_file=str(home / "scheduler.json"), timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            address = client.scheduler.address
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()
