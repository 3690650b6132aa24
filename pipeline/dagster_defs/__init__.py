"""Singgah as Dagster definitions. `definitions.py` is the code location that uses them."""

from pipeline.dagster_defs.build import build_definitions
from pipeline.dagster_defs.resources import CacheFolder, OutsideServices, RunOptions
from pipeline.dagster_defs.store import OutputStore
from pipeline.dagster_defs.trips import TripFolder

__all__ = [
    "CacheFolder",
    "OutputStore",
    "OutsideServices",
    "RunOptions",
    "TripFolder",
    "build_definitions",
]
