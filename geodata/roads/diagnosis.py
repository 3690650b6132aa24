"""Saying what is wrong with points that do not fit the roads."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from geodata.errors import InputError
from geodata.roads.model import RoadPoint
from geodata.roads.sphere import Positions, metres_between, positions_of

FAR_SNAP_METRES = 250
_OUTLIER_METRES = 500_000
_NAMED = 8


def listing(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + more


def check_ranges(points: Sequence[RoadPoint]) -> None:
    for point in points:
        if not (abs(point.lat) <= 90 and abs(point.lon) <= 180):
            swapped = abs(point.lon) <= 90 and abs(point.lat) <= 180
            raise InputError(
                f"{point.id} has lat {point.lat} and lon {point.lon}, which is out of range."
                + (" They look swapped." if swapped else "")
            )


def find_swapped(
    positions: Positions, lost: NDArray[np.bool_], is_on_map: Callable[[Positions], bool]
) -> NDArray[np.bool_]:
    """Which of the `lost` points would be on the map with lat and lon exchanged."""
    swapped = np.zeros(len(positions), dtype=bool)
    for index in np.flatnonzero(lost & (np.abs(positions[:, 0]) <= 90)):
        swapped[index] = is_on_map(positions[index, ::-1])
    return swapped


def wrong_map_error(
    name: str, points: Sequence[RoadPoint], swapped: NDArray[np.bool_], radius: float, where: str
) -> InputError:
    """For when no point is on the map. `where` is a sentence on where its roads are, or empty."""
    if swapped.any():
        point = points[int(swapped.argmax())]
        return InputError(
            f"No place is near a road of {name}, but {swapped.sum()} of {len(points)} would be "
            f"with lat and lon swapped. Swap them: {point.id} should have lat {point.lon}, "
            f"lon {point.lat}."
        )
    point = points[0]
    return InputError(
        f"No place is within {radius:,.0f} m of a road of {name}: is it a map of another area? "
        f"{point.id} is at lat {point.lat}, lon {point.lon}. {where}".strip()
    )


def far_snap_warnings(points: Sequence[RoadPoint], snap_metres: NDArray[np.float64]) -> list[str]:
    far = sorted(
        np.flatnonzero(snap_metres > FAR_SNAP_METRES).tolist(), key=lambda i: -snap_metres[i]
    )
    names = [f"{points[index].id} ({snap_metres[index]:,.0f} m)" for index in far]
    text = f"Far from a usable road, and that last stretch is not counted: {listing(names)}."
    return [text] if far else []


def misplaced(points: Sequence[RoadPoint]) -> dict[int, str]:
    """Points that are plainly mistakes even with no map to go by, each with the reason."""
    if len(points) < 3:
        return {}
    positions = positions_of(points)
    # The lower median is always a real value, even when the places straddle the antimeridian.
    middle = np.quantile(positions, 0.5, axis=0, method="lower")
    away = metres_between(positions, middle)
    if np.median(away) > _OUTLIER_METRES:
        return {}
    reasons = {}
    for index in np.flatnonzero(away > _OUTLIER_METRES).tolist():
        far = f"{away[index] / 1000:,.0f} km from the other places"
        if not positions[index].any():
            reasons[index] = f"at lat 0, lon 0, {far}"
        elif metres_between(positions[index, ::-1], middle) < away[index] / 10:
            reasons[index] = f"{far}; its lat and lon look swapped"
        elif metres_between(positions[index] * (1, -1), middle) < away[index] / 20:
            reasons[index] = f"{far}; its lat seems to have the wrong sign"
    return reasons
