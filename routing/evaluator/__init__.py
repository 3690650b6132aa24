"""The one judge of plans: an order of activities in; times, totals, misses and breaches out."""

from routing.evaluator.journey import Journey, follow
from routing.evaluator.judge import evaluate, in_own_units, judge

__all__ = ["Journey", "evaluate", "follow", "in_own_units", "judge"]
