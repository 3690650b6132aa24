"""A plan in the user's own ids, units and clock times: the content of `plan.json`."""

from pipeline.document.assemble import describe, goal_rows, plan_document

__all__ = ["describe", "goal_rows", "plan_document"]
