"""The paper's Table 3 from the runs of `reproduce`, with tables on the swarm's optimality and on the MIP."""

from collections import Counter
from collections.abc import Iterable
from statistics import fmean
from typing import Any

from mosp.models.result import relative_gap
from mosp.models.times import Time, show
from mosp.reports.terminal.printing import print_table, say
from mosp.reports.wording import counted, elapsed, percent

from .markdown import page
from .rows import Row
from .tables import Table

MIP, PUBLISHED, CP_SAT = "MIP", "published swarm", "CP-SAT alone"
# Table 3 as printed: by number of jobs, the average makespan, #best and average seconds.
PRINTED = {
    5: {MIP: (88.90, 20, 0.73), PUBLISHED: (88.90, 20, None)},
    10: {MIP: (112.95, 20, 2247.55), PUBLISHED: (112.95, 20, None)},
    15: {MIP: (148.10, 20, 3092.05), PUBLISHED: (148.10, 20, None)},
    20: {MIP: (185.10, 15, 3528.40), PUBLISHED: (184.75, 20, None)},
}

Runs = dict[str, list[Row]]  # those of one instance, by method
Document = dict[str, Any]


def contradiction(runs: Runs) -> str | None:
    """A message if one method's lower bound is above another's makespan, else None."""
    rows = _all(runs)
    best, bound = _makespan(rows), _bound(rows)
    if best is None or bound is None or bound <= best:
        return None
    source = next(row for row in rows if row.lower_bound == bound)
    return f"{source.name}: the bound {show(bound)} of {source.method} is above a makespan of {show(best)}"


def summarise(done: Iterable[Runs]) -> Document:
    instances = sorted(map(_instance, done), key=lambda item: (item["jobs"], item["instance"]))
    sizes = sorted({item["jobs"] for item in instances})
    groups = ([item for item in instances if item["jobs"] == jobs] for jobs in sizes)
    return {"sizes": list(map(_size, groups)), "instances": instances}


def _all(runs: Runs) -> list[Row]:
    return [row for rows in runs.values() for row in rows]


def _makespan(rows: list[Row]) -> Time | None:
    return min((row.makespan for row in rows if row.makespan is not None), default=None)


def _bound(rows: list[Row]) -> Time | None:
    return max((row.lower_bound for row in rows if row.lower_bound is not None), default=None)


def _instance(runs: Runs) -> Document:
    everything = _all(runs)
    return {
        "instance": everything[0].name,
        "jobs": everything[0].jobs,
        "best_makespan": _makespan(everything),
        "lower_bound": _bound(everything),
        "methods": {
            method: {
                "makespan": _makespan(rows),
                "lower_bound": _bound(rows),
                "seconds": fmean(row.seconds for row in rows),
                "runs": [row.makespan for row in rows],
            }
            for method, rows in runs.items()
        },
    }


def _verdict(makespan: Time | None, item: Document) -> str:
    if makespan is None:
        return "undecided"
    if makespan > item["best_makespan"]:
        return "improvable"
    return "optimal" if makespan == item["lower_bound"] else "undecided"


def _size(group: list[Document]) -> Document:
    methods = {method: _method(group, method) for method in group[0]["methods"]}
    single = [_verdict(end, item) for item in group for end in item["methods"][PUBLISHED]["runs"]]
    verdicts = Counter(_verdict(item["methods"][PUBLISHED]["makespan"], item) for item in group)
    mip, cp_sat = methods[MIP], methods[CP_SAT]
    comparable = mip["average_makespan"] is not None and cp_sat["average_makespan"] is not None
    return {
        "jobs": group[0]["jobs"],
        "instances": len(group),
        "methods": methods,
        "published_swarm": {
            **{verdict: verdicts[verdict] for verdict in ("optimal", "improvable", "undecided")},
            "single_runs": len(single),
            "single_runs_optimal": single.count("optimal"),
        },
        "cp_sat_speedup": mip["seconds"] / cp_sat["seconds"] if comparable else None,
        "paper": {
            method: dict(zip(("average_makespan", "best", "seconds"), figures, strict=True))
            for method, figures in PRINTED.get(group[0]["jobs"], {}).items()
        },
    }


def _method(group: list[Document], method: str) -> Document:
    """One method's figures over a group of instances.

    Averages are None unless the method scheduled every instance.
    """
    own = [(item["methods"][method], item["best_makespan"]) for item in group]
    own = [(found, best) for found, best in own if found["makespan"] is not None]

    def average(values: Iterable[float]) -> float | None:
        return fmean(values) if len(own) == len(group) else None

    return {
        "average_makespan": average(found["makespan"] for found, _ in own),
        "best": sum(found["makespan"] == best for found, best in own),
        "proved": sum(found["makespan"] == found["lower_bound"] for found, _ in own),
        "seconds": average(found["seconds"] for found, _ in own),
        "excess": average(found["makespan"] / best - 1 if best else 0 for found, best in own),
        "bound_gap": average(relative_gap(best, found["lower_bound"]) for found, best in own),
    }


def print_tables(document: Document) -> None:
    if document["not_run"]:
        say(f"{_interrupted(document)}\n")
    for number, table in enumerate(_tables(document)):
        if number:
            say()
        print_table(table.headers, table.rows, table.title)
        if table.legend:
            say(f"\n{table.legend}")


def markdown_tables(document: Document) -> str:
    settings = document["settings"]
    facts = f"{settings['workers']} at a time, from seed {settings['seed']}. {_interrupted(document)}"
    return page(_tables(document), settings["version"], facts.strip())


def _interrupted(document: Document) -> str:
    left_out = document["not_run"]
    return f"Interrupted: {counted(left_out, 'unfinished instance')} left out." if left_out else ""


def _tables(document: Document) -> list[Table]:
    sizes = document["sizes"]
    return [_table_3(sizes, document["settings"]), _swarm_table(sizes), _model_table(sizes)] if sizes else []


def _table_3(sizes: list[Document], settings: Document) -> Table:
    rows = []
    for size in sizes:
        for method, found in size["methods"].items():
            paper = size["paper"].get(method, {})
            counts = (f"{found['best']}/{size['instances']}", found["proved"])
            measured = (_two_places(found["average_makespan"]), *counts, _time(found["seconds"]))
            printed = (
                _two_places(paper.get("average_makespan")),
                paper.get("best", "-"),
                _time(paper.get("seconds")),
            )
            rows.append(list(map(str, (size["jobs"], method, *measured, *printed))))
    headers = ("n", "method", "av. Cmax", "#best", "#proved", "av. time", "paper: Cmax", "#best", "time")
    legend = (
        f"One thread each. Swarms: the best of {counted(settings['runs'], 'run')} of "
        f"{settings['swarm_time_limit']:g} s, and the time of one. Others: one run of "
        f"{settings['time_limit']:g} s at most.\n"
        "#best: no method did better. #proved: the bound it reports meets its makespan (swarms: ours).\n"
        "The paper's instances are unpublished, so its averages are comparable only in distribution."
    )
    return Table("Table 3", headers, rows, legend)


def _swarm_table(sizes: list[Document]) -> Table:
    rows = []
    for size in sizes:
        swarm, excess = size["published_swarm"], percent(size["methods"][PUBLISHED]["excess"])
        verdicts = (f"{swarm['optimal']}/{size['instances']}", swarm["improvable"], swarm["undecided"])
        single = f"{swarm['single_runs_optimal']}/{swarm['single_runs']}"
        rows.append(list(map(str, (size["jobs"], *verdicts, excess, single))))
    headers = ("n", "optimal", "improvable", "undecided", "av. above best", "single runs optimal")
    return Table("How often is the published swarm truly optimal?", headers, rows)


def _model_table(sizes: list[Document]) -> Table:
    rows = []
    for size in sizes:
        mip, cp_sat, count = size["methods"][MIP], size["methods"][CP_SAT], size["instances"]
        cells = [str(size["jobs"])]
        for found in (mip, cp_sat):
            cells += [f"{found['proved']}/{count}", _time(found["seconds"]), percent(found["bound_gap"])]
        sign = "~" if cp_sat["proved"] < count else ">" if mip["proved"] < count else ""
        speedup = size["cp_sat_speedup"]
        rows.append([*cells, "-" if speedup is None else f"{sign}{speedup:,.1f}x"])
    headers = ("n", "MIP: proved", "time", "gap", "CP-SAT: proved", "time", "gap", "speed-up")
    legend = (
        "CP-SAT has the interval model (exact --plain). Both start from the same dispatch schedule,\n"
        "with none of our lower bounds.\n"
        "gap: how far the method's bound is below the best makespan known, on average.\n"
        "speed-up: the ratio of average times; > if the MIP was cut off by the limit, ~ if CP-SAT was."
    )
    return Table("How much faster and tighter is the CP-SAT model than the MIP?", headers, rows, legend)


def _two_places(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"


def _time(seconds: float | None) -> str:
    return "-" if seconds is None else elapsed(seconds)
