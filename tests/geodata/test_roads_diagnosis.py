import pytest

from geodata.roads import RoadPoint
from geodata.roads.diagnosis import misplaced

YOGYAKARTA = [RoadPoint(str(n), -7.8 + n / 100, 110.4) for n in range(3)]


@pytest.mark.parametrize(
    ("lat", "lon", "reason"),
    [(7.79, 110.41, "its lat seems to have the wrong sign"), (0, 0, "at lat 0, lon 0")],
)
def test_a_slip_in_coordinates_is_named_without_a_map(lat, lon, reason):
    ((index, message),) = misplaced([*YOGYAKARTA, RoadPoint("shop", lat, lon)]).items()
    assert index == 3
    assert reason in message


def test_a_far_place_across_the_equator_is_no_slip():
    assert not misplaced([*YOGYAKARTA, RoadPoint("Medan", 3.59, 98.67)])
