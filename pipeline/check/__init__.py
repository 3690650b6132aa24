"""`singgah check`: judge a plan that Singgah, another program or a person wrote."""

from pipeline.check.reading import read_written_plan, start_of
from pipeline.check.verdict import Verdict, check_plan

__all__ = ["Verdict", "check_plan", "read_written_plan", "start_of"]
