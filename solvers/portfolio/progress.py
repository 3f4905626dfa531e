"""What a solve reports: its phases, its history and its notes."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from mosp.models.result import Phase, phase_of

ProgressCallback = Callable[[Phase], object]


class HintedRun(NamedTuple):
    """Where the first objective stood before and after one run of CP-SAT."""

    source: str
    model: str
    makespan: int
    value: int
    bound: int
    value_after: int
    bound_after: int


class Progress:
    def __init__(self, callback: ProgressCallback | None) -> None:
        self.callback = callback
        self.phase = "start"
        self.phases: list[Phase] = []  # the end of each turn
        self.history: list[Phase] = []  # each better value or bound of the first objective
        self.notes: list[str] = []
        self.cpsat_runs: list[HintedRun] = []

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def report(self, state: Phase) -> None:
        assert self.callback
        try:
            self.callback(state)
        except (Exception, SystemExit) as error:  # inside a CP-SAT thread it would abort the process
            self.callback = None
            self.note(f"the progress callback raised {error!r} and was not called again")

    def cap(self, key: str, most: Mapping[str, float]) -> None:
        """Lower this figure of every point so far to `most`, which is by objective."""
        for points in (self.history, self.phases):
            points[:] = [
                phase_of(point.to_dict() | {key: min(getattr(point, key), most[point.aim])})
                for point in points
            ]
