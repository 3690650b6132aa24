"""Plan a trip from its file: places and roads in, an itinerary and map layers out."""

from pipeline.api import TripPlan, open_plan, plan_trip

__version__ = "0.1.0"
__all__ = ["TripPlan", "open_plan", "plan_trip"]
