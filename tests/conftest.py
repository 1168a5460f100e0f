import gc

import pytest

# With this, a refuted proof fails every test, also where a child process or a worker solves.
import benchmarks  # noqa: F401
from tests.roads import town


@pytest.fixture(scope="session")
def graph(tmp_path_factory):
    if town.osrm_folder() is None:
        pytest.skip("`make osrm` installs OSRM")
    return town.build(tmp_path_factory.mktemp("town"))


@pytest.fixture(scope="session")
def osrm(graph):
    """The address of a real OSRM server for the made-up town."""
    with town.served(graph) as address:
        yield address


def pytest_collection_finish():
    """Spare the collector the millions of objects that the imports and the cases have made."""
    gc.freeze()
    gc.set_threshold(20_000)
