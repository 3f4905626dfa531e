"""What the methods make of deadlines that cannot be met, and of several objectives."""

import pytest
from mixed_rules import generated

import mosp
from mosp import InputError, Instance


def test_deadlines_in_conflict_are_named_and_the_others_are_not():
    # Neither job is late alone, and the machine has time for both: only a search can tell.
    shop = Instance([[4], [2], [1], [1]], releases=[0, 1, 0, 0], deadlines=[6, 4, 30, 40])
    for method in ("hybrid", "exact"):
        with pytest.raises(
            InputError, match=r"^no schedule exists: the deadlines of J1, J2 cannot all be met"
        ):
            mosp.solve(shop, method, workers=1)
    with pytest.raises(InputError, match=r"^no schedule was found in the time given, and there may be none"):
        mosp.solve(shop, "pso", iterations=2)


@pytest.mark.parametrize("method", ["hybrid", "exact", "pso"])
def test_a_cause_that_arithmetic_finds_ends_every_method_at_once(method):
    with pytest.raises(InputError, match=r"^no schedule exists: job J1 has a deadline of 6"):
        mosp.solve(Instance([[4, 3]], deadlines=[6]), method, time_limit=600)


def test_a_first_aim_that_is_not_proved_leaves_time_for_the_next():
    shop = generated(("changeover",), "flow,makespan", jobs=40)
    result = mosp.solve(shop, time_limit=1, workers=1)
    assert result.status == "feasible"
    assert {phase.aim for phase in result.phases} == {"flow", "makespan"}


def test_due_dates_come_second_unless_the_user_says_otherwise():
    shop = Instance([[10], [1]], releases=[0, 1], due_dates=[None, 2])
    result = mosp.solve(shop)
    assert ([aim.value for aim in result.aims], result.late) == ([11, 9], ("J2",))
    assert "tardiness,makespan" in result.notes[0]
    result = mosp.solve(shop, objective="tardiness,makespan")
    assert ([aim.value for aim in result.aims], result.late, result.notes) == ([0, 12], (), ())
    assert "no job has a due date" in mosp.solve(Instance([[1]]), objective="late").notes[0]
