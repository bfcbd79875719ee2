"""Gives the result of a contracted problem in terms of the problem with its milestones."""

from dataclasses import replace
from functools import lru_cache

from minsum.scheduling.explanation import Explanation
from minsum.scheduling.model.milestones import Contraction
from minsum.scheduling.result import NoSchedule, Result
from minsum.scheduling.support.arrays import floats


class Expander:
    """What has not changed since the last result stays the same object, so it is not sent again."""

    def __init__(self, contraction: Contraction) -> None:
        self._contraction = contraction
        self._schedule = lru_cache(1)(contraction.outward)
        self._explanation = lru_cache(1)(self._expanded_explanation)

    def expanded(self, result: Result | NoSchedule) -> Result:
        """A contracted problem has no rule that can be missed, and so always has a schedule."""
        assert isinstance(result, Result)
        explanation = result.explanation and self._explanation(result.explanation)
        return replace(result, schedule=self._schedule(result.schedule), explanation=explanation)

    def _expanded_explanation(self, explanation: Explanation) -> Explanation:
        """A milestone is in no block."""
        jobs = self._contraction.jobs
        completion = floats([0] * self._contraction.outer.job_count)
        completion[jobs] = explanation.relaxed_completion
        self._contraction.add_milestones(completion)
        blocks = tuple(replace(block, jobs=jobs[block.jobs]) for block in explanation.blocks)
        return replace(explanation, relaxed_completion=completion, blocks=blocks)
