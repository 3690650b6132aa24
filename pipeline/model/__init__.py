"""A trip as a `routing.Problem`, with the way back from its indexes to the user's ids."""

from pipeline.model.build import all_places, build_model
from pipeline.model.model import Model

__all__ = ["Model", "all_places", "build_model"]
