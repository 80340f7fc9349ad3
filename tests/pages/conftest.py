import pytest
from streamlit import config

from riskcore.review.storage.history import RunStore
from riskcore.review.storage.location import store_path
from riskcore.review.storage.workspaces import WorkspaceStore


@pytest.fixture(autouse=True)
def listen_on():
    """Sets the address that Streamlit says it listens on. Nothing listens."""
    before = config.get_option("server.address")
    config.set_option("server.address", "127.0.0.1")
    yield lambda address: config.set_option("server.address", address)
    config.set_option("server.address", before)


@pytest.fixture
def store():
    return RunStore(store_path())


@pytest.fixture
def shelf():
    return WorkspaceStore(store_path())
