import functools

import pytest
from distributed import LocalCluster


@pytest.fixture(scope="session")
def start_cluster():
    """A cluster in this process, on 127.0.0.1 and with no dashboard."""
    return functools.partial(
        LocalCluster,
        processes=False,
        protocol="tcp",
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Even without a dashboard the scheduler serves HTTP, by default on every interface.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


@pytest.fixture(scope="module")
def scheduler(start_cluster):
    with start_cluster(n_workers=1) as cluster:
        yield cluster.scheduler_address
