"""What a caller can ask of a solver."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from mosp.models.errors import InputError
from mosp.models.values import is_number, whole_number

METHODS = ("hybrid", "exact", "pso", "mip")
MODELS = ("auto", "intervals", "cumulative", "pairs", "flow")
MAX_WORKERS = 1024
MAX_PARTICLES = 10_000
MAX_WEIGHT = 100


def default_time_limit(method: str) -> float:
    return 1.0 if method == "pso" else 30.0


@dataclass(frozen=True, kw_only=True)
class Options:
    """Validated settings. A swarm parameter left at None takes the chosen swarm's own value."""

    time_limit: float
    workers: int
    seed: int = 0
    model: str = "auto"
    plain: bool = False
    hint: bool = True
    paper: bool = False
    iterations: int | None = None
    particles: int = 50
    inertia: float | None = None
    cognitive: float | None = None
    social: float | None = None
    # Techniques of `hybrid` to leave out, for the ablation benchmark. Not public.
    without: frozenset[str] = frozenset()
    loads_off_the_clock: bool = False  # so that the limit is all search. Not public.

    def __post_init__(self) -> None:
        fields = self.__dict__  # the one way into a frozen dataclass
        limit = self.time_limit
        seconds = limit.total_seconds() if isinstance(limit, timedelta) else limit
        fields["time_limit"] = _number(seconds, math.inf, "time limit")
        fields["workers"] = whole_number(self.workers, 1, MAX_WORKERS, "workers")
        fields["seed"] = whole_number(self.seed, 0, 2**63 - 1, "seed")
        fields["particles"] = whole_number(self.particles, 1, MAX_PARTICLES, "particles")
        if self.iterations is not None:
            fields["iterations"] = whole_number(self.iterations, 0, 2**63 - 1, "iterations")
        for name in ("inertia", "cognitive", "social"):
            if fields[name] is not None:
                fields[name] = _number(fields[name], MAX_WEIGHT, name)
        for name in ("paper", "plain", "hint"):
            if not isinstance(fields[name], Hashable) or fields[name] not in (True, False, None):
                raise InputError(f"{name}: expected True or False, found {fields[name]!r:.60}")
        if not isinstance(self.model, str) or self.model not in MODELS:
            raise InputError(f"model: expected one of {', '.join(MODELS)}, found {self.model!r}")
        if "hint" in self.without:
            fields["hint"] = False
        if self.plain and self.model == "flow":
            raise InputError("plain leaves the decompositions out, so it does not go with the flow model")

    @property
    def takes_short_cuts(self) -> bool:
        """Not where a swarm or a model was asked for by its settings."""
        return not self.paper and self.iterations is None and self.model == "auto"

    @property
    def repeatable(self) -> bool:
        """Whether effort is shared out by counting it, so that only the time limit depends on the clock."""
        return self.iterations is not None and self.workers == 1


def _number(value: Any, most: float, name: str) -> float:
    if not is_number(value) or not 0 <= float(value) <= most:
        span = f"from 0 to {most}" if most < math.inf else "of 0 or more"
        raise InputError(f"{name}: expected a number {span}, found {value!r:.60}")
    return value if type(value) is int else float(value)
