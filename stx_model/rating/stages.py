"""Says how far the rating of a very large model has come, through the logger ``stx_model``."""

import logging
import math
from collections.abc import Iterable

from stx_model.model.plan import Plan

_STAGES = ("finding a starting point", "building the model", "solving", "checking the grid")
STARTING, BUILDING, SOLVING, CHECKING = range(len(_STAGES))
_LARGE = 2000
"""Cells. Fewer are rated in a few seconds."""


def announce(stage: int, plans: Iterable[Plan]) -> None:
    if (cells := sum(math.prod(plan.shape) for plan in plans)) >= _LARGE:
        logging.getLogger("stx_model").info(
            f"{cells:,} cells, step {stage + 1} of {len(_STAGES)}: {_STAGES[stage]}"
        )
