"""A crew may have no stage, or no work at its stages."""

import random
from dataclasses import replace

import pytest

import mosp
from mosp.models.checks.proofs import recheck
from mosp.models.problem import AIMS
from mosp.solvers.bounding import every_bound
from mosp.solvers.portfolio.options import Options

IDLE = mosp.Crew("spare", 1, ())
CREWS = {
    "alone": [IDLE],
    "beside another": [IDLE, mosp.Crew("techs", 1, ("S1", "S2"))],
    "at a stage that all skip": [IDLE, mosp.Crew("techs", 1, ("S3",))],
}


@pytest.mark.parametrize("crews", CREWS)
@pytest.mark.parametrize("aim", AIMS)
@pytest.mark.parametrize("method", ["hybrid", "exact", "pso"])
def test_it_changes_no_value(tmp_path, method, aim, crews):
    shop = mosp.Instance(
        [[3, 2, 0], [1, 4, 0], [2, 2, 0]], [0, 1, 1], due_dates=[5, 5, 6], crews=CREWS[crews]
    )
    shop = replace(shop, objective=aim)
    result = mosp.solve(shop, method, workers=1, **{"iterations": 20} if method == "pso" else {})
    assert result.value == mosp.solve(replace(shop, crews=CREWS[crews][1:]), "exact", workers=1).value
    result.save(*(tmp_path / f"plan.{extension}" for extension in ("json", "csv", "xlsx", "html")))
    assert mosp.verify(shop, tmp_path / "plan.json")["valid"]


def test_prices_name_the_crew_that_works():
    draw = random.Random(0)
    times = [[draw.randint(1, 6), draw.randint(1, 6)] for _ in range(16)]
    releases = [draw.randrange(60) for _ in times]
    shop = mosp.Instance(times, releases, crews=CREWS["beside another"], objective="flow")
    proofs = every_bound(shop, Options(time_limit=60, workers=1), None, None)
    (prices,) = (proof for proof in proofs if proof["kind"] == "job prices")
    assert "techs" in str(prices) and recheck(shop, prices, "flow") is None
