import pytest
from distributed import Client

from streamsim_core.batch import cluster
from tests.batch.support import command


@pytest.fixture(scope="package")
def client():
    with cluster.local_cluster(2) as local, Client(local, set_as_default=False) as connection:
        yield connection


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def batch(client, folder, out):
    address = client.scheduler.address
    return lambda *flags: command("batch", folder, "--out", out, "--scheduler", address, *flags)
