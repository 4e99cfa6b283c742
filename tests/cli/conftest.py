import pytest

from tests.cli.running import serving


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """The options that point a command at a running stack."""
    with serving(tmp_path_factory.mktemp("up") / "data") as (_, address):
        yield ("--server", address)
