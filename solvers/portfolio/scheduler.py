"""The portfolio, which gives engines their turns: objective by objective, and round by round."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any

from mosp.models.errors import CheckError, InputError
from mosp.solvers.native.loading import load_kernels, wait_off_the_clock

from .engine import AnyEngine, Engine, Task, Turn, TurnLength, admit
from .parameters import SHARES
from .search import Search

Engines = Sequence[type[Engine]]


class Portfolio:
    """In each round, every engine of `kinds` that is valid and worthwhile has a turn, in their order."""

    def __init__(self, search: Search, kinds: Engines) -> None:
        self.search, self._kinds = search, kinds
        self._searches = list(map(search.of_rank, range(len(search.aims))))
        self._engines: list[dict[type[Engine], Engine | None]] = [{} for _ in search.aims]

    def run(self, seconds: float = math.inf) -> None:
        """Go on from where the last call stopped. However that ends, the essential engines have run."""
        end = min(self.search.ends_at, self.search.seconds + seconds)
        try:
            while self._pursue_objectives(end):
                pass
        except KeyboardInterrupt:
            self.search.deadline.interrupt()
            self._pursue_objectives(end)
        if self.search.deadline.is_out_of_memory:
            self.search.note("memory ran short, so the search ended early")

    def run_one(self, kind: type[AnyEngine], *arguments: Any, rank: int = 0) -> AnyEngine | None:
        """Give one more engine a turn, even if the gap is closed. Returns it, if it is valid."""
        search = self.search.of_rank(rank)
        search.stops_when_closed = False
        engine = admit(kind, search, *arguments)
        if engine and (engine.is_essential or not search.over) and engine.is_worthwhile():
            try:
                self._take_turn(engine)
            except KeyboardInterrupt:
                search.deadline.interrupt()
        return engine

    def _pursue_objectives(self, end: float) -> bool:
        """An unproved objective leaves time for those after it. True if they left enough for another pass."""
        was_cut_short, deadline = False, self.search.deadline
        for search in self._searches:
            if search.rank and (deadline.interrupted or self.search.has_no_schedule):
                break
            is_last, now = search is self._searches[-1], search.seconds
            search.ends_at = end if is_last else min(end, now + SHARES.earlier_objective * (end - now))
            while self._play_round(search):
                pass
            was_cut_short |= not is_last and search.over and not search.closed
        least = SHARES.worth_a_pass * min(self.search.options.time_limit, end)
        return was_cut_short and not deadline.has_passed(end - least) and not self.search.until()

    def _play_round(self, search: Search) -> bool:
        """False if no engine ran."""
        ran = False
        for kind in self._kinds:
            if search.closed and search.incumbent.claims[search.rank]:
                return False
            if (kind.is_essential or not search.over) and (engine := self._willing(kind, search)):
                if engine.is_guest and any(other.is_host() for other in self._others(engine)):
                    continue
                ran |= self._take_turn(engine)
        return ran

    def _willing(self, kind: type[Engine], search: Search) -> Engine | None:
        engines = self._engines[search.rank]
        if kind not in engines:
            engines[kind] = admit(kind, search)
        engine = engines[kind]
        return engine if engine and not engine.is_spent and engine.is_worthwhile() else None

    def _others(self, engine: Engine) -> Iterator[Engine]:
        return filter(
            None, (self._willing(kind, engine.search) for kind in self._kinds if kind is not type(engine))
        )

    def _take_turn(self, engine: Engine) -> bool:
        """False if it leaves this round to the others. An engine that has no rival gets all the time."""
        search, incumbent = engine.search, engine.search.incumbent
        is_alone = engine.resumes and all(other.is_guest for other in self._others(engine))
        if not is_alone and engine.next_turn() is None:
            return False
        if reason := engine.refusal():
            search.note(f"{reason}; the search went on without it")
            engine.is_spent = True
            return True
        with search.phase(engine.phase) if engine.phase else nullcontext():
            if self._load(engine):
                length, before = (not is_alone and engine.next_turn()) or TurnLength(), incumbent.score
                self._run(engine, Turn(search, length, guest=self._guest_of(engine, length)))
                if incumbent.score < before and engine.source:
                    incumbent.source = engine.source
                engine.turns += 1
                engine.is_spent |= not engine.resumes
        return True

    def _guest_of(self, host: Engine, length: TurnLength) -> Task | None:
        for guest in self._others(host) if host.is_host() else ():
            if guest.is_guest and self._load(guest):
                search = host.search
                share = SHARES.guest if search.options.workers > 1 else SHARES.guest_alone
                own = length._replace(seconds=share * min(length.seconds, search.seconds_left))
                return partial(self._run, guest, Turn(search, own))
        return None

    def _run(self, engine: Engine, turn: Turn) -> None:
        """An engine that fails costs its own work, and never the plan."""
        try:
            engine.run(turn)
        except InputError:
            raise
        except CheckError:
            engine.search.deadline.interrupt()  # for its other threads
            raise
        except Exception as error:
            engine.is_spent = True
            self._note_failure(engine, error)

    def _note_failure(self, engine: Engine, error: Exception) -> None:
        cause = "memory ran out" if isinstance(error, MemoryError) else f"of a bug in mosp ({error!r:.200})"
        engine.search.note(f"the {engine.phase or 'last'} phase ended early, because {cause}")

    def _load(self, engine: Engine) -> bool:
        search = engine.search
        with search.deadline.paused() if engine.kernels and engine.loads_off_the_clock() else nullcontext():
            is_loaded = all(
                load_kernels(search, warm, partial(self._fill_wait, engine)) for warm in engine.kernels
            )
        engine.is_spent |= not (is_loaded or search.over)
        return is_loaded

    def _fill_wait(self, waiting: Engine, is_compiled: Callable[[], bool]) -> None:
        """While kernels compile, another engine works. The limit pays for that only if it closes the gap."""
        search, began = waiting.search, waiting.search.seconds
        helpers = (other for other in self._others(waiting) if other.works_while_compiling())
        if (engine := next(helpers, None)) and not engine.refusal():
            search.announce("compile")
            with search.phase(engine.phase):
                self._run(engine, Turn(search, TurnLength(), is_compiled))
            if not search.closed:
                search.deadline.set_back(began)
                search.incumbent.improved_at = min(search.incumbent.improved_at, began)
                search.progress.cap("seconds", dict.fromkeys(search.aims, began))
            search.announce(waiting.phase)
        wait_off_the_clock(search, is_compiled)
