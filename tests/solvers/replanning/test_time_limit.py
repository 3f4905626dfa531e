import time
from dataclasses import replace

import pytest

import mosp
from mosp import Downtime
from mosp.solvers.construction.insertion import PartialSchedule

SECONDS_AN_INSERTION, LIMIT = 0.01, 2


@pytest.mark.parametrize("steady", [False, True])
@pytest.mark.parametrize("rules", [(), ("travel",)])
def test_every_step_of_a_replan_stops_at_the_limit(monkeypatch, rules, steady):
    """The clock moves only with the work: each search for a gap, and each reading."""
    shop = mosp.generate("balanced", jobs=400, stages=4, rules=rules)
    old = mosp.solve(shop, "pso", time_limit=0)
    lost = [
        Downtime(name, 1, None, 1)
        for name, count in zip(shop.stage_names, shop.machines, strict=True)
        if count > 1
    ]
    places, insertions, readings = PartialSchedule.places, [], []

    def clock():
        readings.append(None)
        return SECONDS_AN_INSERTION * (len(insertions) + len(readings) / 100)

    def counted(*given, **named):
        insertions.append(None)
        return places(*given, **named)

    monkeypatch.setattr(PartialSchedule, "places", counted)
    monkeypatch.setattr(time, "perf_counter", clock)
    result = mosp.replan(replace(shop, downtime=lost[:2]), old, 1, steady=steady, time_limit=LIMIT, workers=1)
    assert len(result.schedule) == len(old.schedule)
    assert 20 < len(insertions) < 1.5 * LIMIT / SECONDS_AN_INSERTION
