import pytest

from tests.released.support import unpacked


@pytest.fixture
def released(tmp_path):
    """What `make_fixtures.py` stored with release b69d44a."""
    return unpacked("b69d44a", tmp_path / "released")
