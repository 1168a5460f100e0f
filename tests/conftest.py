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
