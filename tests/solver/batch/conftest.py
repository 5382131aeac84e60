import functools

import pytest
from distributed import LocalCluster


@pytest.fixture(scope="session")
def start_cluster():
    """A scheduler and one worker on 127.0.0.1, with no dashboard."""
    return functools.partial(
        LocalCluster,
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Even without a dashboard the scheduler serves HTTP, by default on every interface.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


@pytest.fixture(scope="module")
def scheduler(start_cluster):
    """The address of a cluster inside this process, which starts at once."""
    with start_cluster(processes=False, protocol="tcp") as cluster:
        yield cluster.scheduler_address
