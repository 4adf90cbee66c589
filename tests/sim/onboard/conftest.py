import pytest

from support.onboard import Ride


@pytest.fixture
def ride():
    """Starts rides, and shuts their buses down."""
    rides = []

    def start(**options):
        rides.append(Ride(**options))
        return rides[-1]

    yield start
    for each in rides:
        each.unit.close()
