"""Why a stop was left out, and why a trip cannot be planned."""

from routing.explain.diagnosis import diagnose
from routing.explain.dropped import account_for_dropped
from routing.explain.screening import screen

__all__ = ["account_for_dropped", "diagnose", "screen"]
