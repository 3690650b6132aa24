"""The step that plans."""

from geodata.ferries import Timetables
from geodata.places import PlaceTable
from geodata.services import Progress
from pipeline.matrices import Matrices
from pipeline.options import SolveOptions
from pipeline.reading import Document
from pipeline.trip import PlanSpec


def plan(
    spec: PlanSpec,
    places: PlaceTable,
    timetables: Timetables,
    matrices: Matrices,
    options: SolveOptions,
    progress: Progress | None = None,
) -> Document:
    """The content of `plan.json`."""
    raise NotImplementedError
