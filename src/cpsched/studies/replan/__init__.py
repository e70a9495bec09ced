"""Plans again from a later moment, keeping to the old plan where it can."""

from cpsched.studies.replan.outputs import write_replan
from cpsched.studies.replan.study import Replan, replan

__all__ = ["Replan", "replan", "write_replan"]
