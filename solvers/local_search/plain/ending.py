"""The last operations of a plan, searched as a shop of their own."""

import numpy as np

from mosp.solvers.native.arrays import Ints

from .flat_shop import Layout, Timing, stretch, timing_for


class Ending:
    """The last operations of a plan as a shop of their own, with all before them left as it is."""

    def __init__(self, whole: Layout, timing: Timing, count: int) -> None:
        order = np.argsort(timing.start, kind="stable")
        before, self._operations = order[:-count], order[-count:]
        self._timing, self.earlier_end = timing, 0
        # Its operations are numbered in the order of their starts.
        if len(before):
            job_head, machine_head = whole.job_head.copy(), whole.machine_head.copy()
            ends = timing.start[before] + whole.length[before]
            np.maximum.at(job_head, whole.job[before], ends)
            np.maximum.at(machine_head, timing.machine[before], ends)
            self.earlier_end = int(ends.max())
            self.layout, _ = stretch(whole, self._operations, job_head, machine_head)
        else:
            self.layout = whole._replace(
                job=whole.job[order], stage=whole.stage[order], length=whole.length[order]
            )

    def part_of(self, by_operation: Ints) -> Ints:
        return by_operation[self._operations]

    def timing(self) -> Timing:
        """How the plan ends now."""
        start, machine = self.part_of(self._timing.start), self.part_of(self._timing.machine)
        return timing_for(self.layout)._replace(start=start, machine=machine)

    def joined(self, ending: Timing) -> Timing:
        """The whole plan, ending in this new way."""
        start, machine = self._timing.start.copy(), self._timing.machine.copy()
        start[self._operations], machine[self._operations] = ending.start, ending.machine
        return self._timing._replace(start=start, machine=machine)
