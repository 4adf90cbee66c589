import pytest

from support.line import close_rigs


@pytest.fixture(autouse=True)
def _close_rigs():
    yield
    close_rigs()
