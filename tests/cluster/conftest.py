import pytest

from tests.cluster.processes import Cluster


@pytest.fixture(scope="session")
def _cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        yield cluster


@pytest.fixture
def dask(_cluster):
    """A scheduler with two workers. Those that an earlier test killed are replaced."""
    return _cluster.keep_workers(2)


@pytest.fixture
def bare(tmp_path):
    """A scheduler for this test alone, with no worker."""
    with Cluster(tmp_path) as cluster:
        yield cluster
