import pytest


@pytest.fixture(scope="module")
def scheduler(start_cluster):
    with start_cluster(n_workers=1) as cluster:
        yield cluster.scheduler_address
