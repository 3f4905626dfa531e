"""How the portfolio divides the time. The numbers come from benchmarks/ablation.py."""

from typing import NamedTuple

from mosp.models.in_ticks.shop import Shop

from .engine import TurnLength
from .search import Search


class Shares(NamedTuple):
    """Each is of the time that is left, unless it says otherwise."""

    earlier_objective: float = 0.6  # the most that an objective takes from those after it
    worth_a_pass: float = 0.02  # of the limit: the least that is worth another pass over the objectives
    opening: float = 0.25  # the local searches' first turn
    guest: float = 0.8  # of its host's turn
    guest_alone: float = 0.3  # with one worker, or with no host
    job_types: float = 0.8
    assignment: float = 0.6
    packing_patience: float = 0.35
    bin_packing_bound: float = 0.15
    # Of a replan's limit.
    steady: float = 0.15
    steady_if_wanted: float = 0.4
    repair: float = 0.25
    perturbation: float = 0.15


class Sizes(NamedTuple):
    """Limits in operations, unless they say otherwise."""

    tiny: int = 30  # CP-SAT is done before the kernels could load
    shared_evenly: int = 64  # under rules, CP-SAT gets as much time as the local search
    pairs: int = 130  # a Boolean for the order of each two operations pays
    pairs_on_machines: int = 1_000  # if there are no more such Booleans than this
    on_parallel_machines: int = 56  # and CP-SAT then usually proves the shop
    while_compiling: int = 300  # under rules, CP-SAT is worth the time that it takes from the compiler
    with_rules: int = 400  # under rules, CP-SAT is worth a turn
    plain: int = 2_000  # and without them
    sparse: float = 1.4  # jobs a machine: every wait idles a machine, and the beam is far the best search
    crowded: float = 2.5  # jobs a machine: there is always a job to take, and the beam does not pay


class Rhythm(NamedTuple):
    """How CP-SAT and the local searches alternate. CP-SAT forgets all between turns, so they grow fast."""

    patience: float  # of the local searches' first turn, in seconds for each operation squared
    cpsat: float  # seconds of its first turn
    local_search: float  # seconds of their second
    growth: float


SHARES, SIZES = Shares(), Sizes()
PROVING = Rhythm(patience=2e-6, cpsat=1.5, local_search=0.45, growth=25)
SHARING = Rhythm(patience=3e-5, cpsat=1.5, local_search=1.5, growth=3)
IMPROVING = Rhythm(patience=3e-5, cpsat=0.3, local_search=4, growth=4)
SPARSE = Rhythm(patience=3e-5, cpsat=0.2, local_search=10, growth=8)
LEAST_PATIENCE, MOST_PATIENCE = 0.004, 0.6


def has_few_pairs(shop: Shop) -> bool:
    alone = [len(items) for items, count in zip(shop.by_stage, shop.machines, strict=True) if count == 1]
    return shop.size <= SIZES.pairs and sum(count**2 // 2 for count in alone) <= SIZES.pairs_on_machines


def is_usually_proved(shop: Shop) -> bool:
    """Whether CP-SAT can be expected to prove the makespan, if there are no rules."""
    shared = sum(len(items) for items, count in zip(shop.by_stage, shop.machines, strict=True) if count > 1)
    return shared <= SIZES.on_parallel_machines and has_few_pairs(shop)


def beam_share(search: Search) -> float:
    """The beam's share of the local searches' time."""
    crowding = search.shop.jobs / sum(search.shop.machines)
    return 0 if not search.is_plain or crowding > SIZES.crowded else 0.9 if crowding <= SIZES.sparse else 0.4


def rhythm_of(search: Search) -> Rhythm:
    shop = search.shop
    if search.is_plain:
        if is_usually_proved(shop):
            return PROVING
        if shop.jobs > SIZES.sparse * sum(shop.machines):
            return IMPROVING
        # Downtime leaves the quick bounds weak, and CP-SAT with much to prove.
        stops = any(start for stage in shop.calendars for calendar in stage for start, _ in calendar)
        return SHARING if stops else SPARSE
    only_sequences = max(shop.machines) == 1 and not (shop.rules.changeover or shop.rules.travel)
    if search.aim == "makespan" and only_sequences and has_few_pairs(shop):
        return PROVING
    return SHARING if shop.size <= SIZES.shared_evenly or search.has_run("assign") else IMPROVING


def cpsat_turn(search: Search, turns: int) -> TurnLength:
    rhythm = rhythm_of(search)
    return TurnLength(rhythm.cpsat * rhythm.growth**turns)


def local_search_turn(search: Search, turns: int, share: float) -> TurnLength:
    """The first lasts until it stalls, so that CP-SAT gets a good hint soon."""
    rhythm = rhythm_of(search)
    if turns:
        return TurnLength(share * rhythm.local_search * rhythm.growth ** (turns - 1))
    patience = min(LEAST_PATIENCE + rhythm.patience * search.shop.size**2, MOST_PATIENCE)
    return TurnLength(share * SHARES.opening * search.seconds_left, share * patience)
