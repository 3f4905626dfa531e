"""A saved result that was edited never passes for a proof."""

import json

import pytest

import mosp

KNOT = mosp.Instance([[7, 1, 4], [2, 5, 4], [2, 6, 3]])  # the optimum is 14, which only search proves


@pytest.fixture
def judged(mosp_cli, tmp_path):
    """Run a command on the knot's result, delayed by `delay` with every figure raised to match."""

    def invoke(command, *flags, delay=100, proof=(), dropped=(), **claims):
        result = mosp.solve(KNOT, "exact", workers=1).to_dict()
        last = max(result["schedule"], key=lambda item: item["end"])
        last.update(start=last["start"] + delay, end=last["end"] + delay)
        result.update(makespan=14 + delay, value=14 + delay, lower_bound=14 + delay, aims=[], **claims)
        result["proof"] = {key: value for key, value in result["proof"].items() if key not in dropped}
        result["proof"].update(proof, bound=14 + delay)
        mosp.write(KNOT, tmp_path / "knot.json")
        (tmp_path / "result.json").write_text(json.dumps(result))
        code, out, err = mosp_cli(command, tmp_path / "knot.json", tmp_path / "result.json", *flags)
        return code, out if flags else out + err

    return invoke


@pytest.mark.parametrize("command", ["verify", "report"])
@pytest.mark.parametrize("edit", [{}, {"dropped": ["seal"]}, {"proof": {"reason": "trust me"}}])
def test_a_solvers_bound_that_was_raised_is_caught(judged, command, edit):
    code, text = judged(command, **edit)
    assert code == 1 and "has been edited" in text


def test_a_bound_that_a_quick_schedule_beats_is_caught_without_any_seal(judged):
    code, text = judged("report", dropped=["seal", "reason"])
    assert code == 1 and "a schedule ends at 14" in text


@pytest.mark.parametrize("dropped", [[], ["seal"]])
def test_a_solvers_bound_is_never_shown_as_rechecked(judged, dropped):
    code, text = judged("report", delay=0, dropped=dropped)
    assert code == 0 and "optimal (bound not rechecked): makespan 14" in text
    assert json.loads(judged("verify", "--json", delay=0, dropped=dropped)[1])["optimal"] is False


def test_the_best_from_now_is_not_called_optimal(judged):
    findings = json.loads(judged("verify", "--json", proof={"kind": "fixed"}, now=114)[1])
    assert (findings["valid"], findings["optimal"], findings["optimal_from_now"]) == (True, False, True)


def test_a_long_tariff_for_many_stages_is_held_once():
    import tracemalloc

    from mosp.models.checks.bounds.aggregated_flow import recheck_prices

    shop = mosp.Instance([[1] * 1000])
    proof = {"bound": 2000, "prices": [{"stages": list(shop.stage_names), "by_tick": [0] * 50_000}]}
    tracemalloc.start()
    fault = recheck_prices(shop, proof)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert fault and peak < 20 * 2**20
