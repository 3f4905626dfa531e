"""Claims and proofs that `verify` must not accept."""

from dataclasses import replace

import pytest

from mosp import Downtime, Instance, Operation, Schedule
from mosp.models.checks.claims import false_claims
from mosp.models.checks.fingerprint import sealed
from mosp.models.checks.proofs import recheck

SHOP = Instance([[3, 2]])
PLAN = Schedule([Operation("J1", "S1", 1, 0, 3), Operation("J1", "S2", 1, 5, 7)])
PROOF = {"kind": "job", "job": "J1", "bound": 5}
SEARCHED = {"kind": "solver", "bound": 5, **sealed(SHOP, ["makespan"], [], 5)}


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"makespan": 6}, "a makespan of 6, but its schedule ends at 7"),
        ({"gap": 0.1}, "a gap of 0.1, but its figures give 0.2857"),
        ({"proof": None}, "with no proof"),
        ({"lower_bound": 6}, "not of the lower bound that it states"),
        ({"lower_bound": 6, "proof": PROOF | {"bound": 6}}, "does not show that nothing ends before 6"),
        ({"lower_bound": 6, "proof": SEARCHED | {"bound": 6}}, "it has been edited"),
        ({"proof": PROOF | {"kind": "hunch"}}, "a proof of kind 'hunch' cannot be rechecked"),
        ({"proof": PROOF | {"job": "J9"}}, "J9"),
    ],
)
def test_one_false_figure_is_named(change, fault):
    claims = {"makespan": 7, "lower_bound": 5, "proof": PROOF}
    assert false_claims(SHOP, PLAN, claims) == false_claims(SHOP, PLAN, claims | {"proof": SEARCHED}) == []
    (found,) = false_claims(SHOP, PLAN, claims | change)
    assert fault in found


def test_prices_are_rechecked_unless_work_may_pause():
    stopped, proof = replace(SHOP, downtime=[Downtime("S1", 1, 2)]), {"kind": "prices", "bound": 99}
    assert "may pause" not in recheck(stopped, proof)
    assert "may pause" in recheck(replace(stopped, pause=["S1"]), proof)
