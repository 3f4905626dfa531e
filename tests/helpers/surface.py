"""What programs can rely on: the flags of each command, the names in `mosp`, and the JSON's keys and names.

To pin a release, run `python tests/helpers/surface.py > tests/released/surface-N.json`.
"""

import argparse
import contextlib
import dataclasses
import inspect
import io
import json
import re
import tempfile
from itertools import filterfalse
from pathlib import Path

import mosp
from mosp import cli
from mosp.reports.wording import SOURCES

RELEASED = Path(__file__).parents[1] / "released"
SHOP, SOLVED, REPLANNED = (str(RELEASED / name) for name in ("shop-1.json", "solver-1.json", "replan-1.json"))
PLANT, PLANNED, STEADY, RUNNING = (
    str(RELEASED / f"{name}-2.json") for name in ("shop", "solver", "steady", "running")
)
PROOFS = RELEASED / "proofs-2"
QUEUE, SAME_JOBS, SHIFTS, LARGER, TINY = (
    str(PROOFS / f"{kind}-shop.json") for kind in ("queue", "prices", "bins", "job-prices", "solver")
)
QUICK = ["--time-limit", "1", "--workers", "1"]
FILES = {
    "empty.json": '{"schedule": []}',
    "knot.txt": "3 3\n7 1 4\n2 5 4\n2 6 3\n",
    "knot.csv": "job,stage,machine,start,end\n"
    "J1,S1,1,0,7\nJ1,S2,1,11,12\nJ1,S3,1,12,16\nJ2,S2,1,0,5\nJ2,S3,1,5,9\nJ2,S1,1,9,11\n"
    "J3,S3,1,0,3\nJ3,S2,1,5,11\nJ3,S1,1,11,13\n",
    "pair.csv": "job,S1\nmachines,1\nA,4\nB,4\n",
    "plan.csv": "stage,machine,job,start,end\nS1,1,A,0,4\nS1,1,B,4,8\n",
    "stop.csv": "stage,machine,start,end\nS1,1,2,6\n",
    "unrelated.json": json.dumps(
        {
            "stages": [{"name": "S1", "machines": 3}],
            "jobs": [{"times": [[20 + job * step % 37 for step in (5, 11, 17)]]} for job in range(32)],
        }
    ),
}
# Between them they print every key. They run in a folder that holds FILES.
COMMAND_LINES = {
    "exact": ["exact", SHOP, "--workers", "1"],
    "replan": ["replan", SHOP, "--schedule", SOLVED, "--now", "3", "--method", "exact", *QUICK],
    "replan, breakdown": ["replan", "pair.csv", "--schedule=plan.csv", "--now=2", "--downtime=stop.csv"],
    "exact, by search": ["exact", "knot.txt", "--workers", "1"],
    "bound": ["bound", SHOP],
    "verify": ["verify", SHOP, SOLVED],
    "verify, infeasible": ["verify", "example:paper-example", "empty.json"],
    "report": ["report", SHOP, REPLANNED],
    "certify": ["certify", SHOP, "--schedule", SOLVED, *QUICK],
    "certify, infeasible": ["certify", "example:paper-example", "--schedule", "empty.json"],
    "certify, unreadable": ["certify", "absent.json"],
    "convert": ["convert", SHOP],
    "generate": ["generate", "paper", "--folder", "shops"],
    "bench": ["bench", "example:paper-example", "--method", "exact,hybrid", *QUICK],
    "reproduce": ["reproduce", "--jobs=5", "--count=1", "--runs=1", "--swarm-time-limit=0.05", *QUICK],
    "hybrid": ["hybrid", QUEUE, *QUICK],
    "pso": ["pso", SHOP, "--iterations=2", "--workers=1"],
    "mip": ["mip", "pair.csv", "--workers=1"],
    "whatif": ["whatif", QUEUE, "--workers=1"],
    "exact, aims": ["exact", PLANT, "--workers=1"],
    "replan, facts": [
        "replan",
        PLANT,
        "--schedule",
        STEADY,
        "--now=110",
        "--steady",
        "--method=exact",
        "--workers=1",
    ],
    "bound, aims": ["bound", QUEUE],
    "verify, aims": ["verify", PLANT, PLANNED],
    "verify, facts": ["verify", PLANT, STEADY],
    "report, aims": ["report", PLANT, PLANNED],
    "report, facts": ["report", PLANT, STEADY],
    "certify, aims": ["certify", PLANT, "--schedule", PLANNED, "--workers=1"],
    "convert, rules": ["convert", RUNNING],
    "bench, aims": ["bench", QUEUE, "--method", "exact,hybrid", *QUICK],
}
# Between them they run every phase. The other sources of a hint depend on the clock.
NAMING_LINES = [
    *(COMMAND_LINES[name] for name in ("exact, by search", "pso", "mip", "replan", "replan, breakdown")),
    ["hybrid", "knot.txt", "--workers=1"],
    ["hybrid", TINY, "--iterations=2", "--workers=1"],
    ["hybrid", "knot.txt", "--plain", "--iterations=2", "--workers=1"],
    ["exact", SAME_JOBS, "--model=flow", "--workers=1"],
    ["exact", LARGER, *QUICK],
    ["hybrid", SHIFTS, *QUICK],
    ["hybrid", "unrelated.json", *QUICK],
    ["certify", "knot.txt", "--schedule=knot.csv", "--objective=flow", "--workers=1"],
    [
        "replan",
        "knot.txt",
        "--schedule=knot.csv",
        "--now=1",
        "--method=exact",
        "--objective=flow",
        "--workers=1",
    ],
]
# Which proof a search ends with is no promise. The saved proofs pin each kind's own keys.
WITNESS = re.compile(r"\.(proof|bounds\[])\.(?!(kind|bound|reason)$)")


def flags(command):
    """Each way to write a flag, and each positional argument by its place."""
    commands = next(item for item in cli.build_parser(command)._actions if item.dest == "command")
    found, place = {}, 0
    for action in commands.choices[command]._actions:
        place += not action.option_strings
        for name in action.option_strings or [f"argument {place}"]:
            found[name] = {
                "values": action.nargs,
                "required": action.required and action.nargs != "*",
                "repeatable": isinstance(action, argparse._AppendAction),
                "default": action.default,
                "choices": action.choices and list(action.choices),
            }
    return found


def parameters(function):
    return [
        {"name": item.name, "kind": item.kind.name}
        | ({} if item.default is item.empty else {"default": repr(item.default)})
        for item in inspect.signature(function).parameters.values()
    ]


def described(name):
    """A function's parameters; a class's too, with its bases and the members that mosp gives it."""
    thing = getattr(mosp, name)
    if inspect.isfunction(thing):
        return {"parameters": parameters(thing)}
    if not inspect.isclass(thing):
        return {}
    builtins = [base for base in thing.__mro__ if base.__module__ == "builtins"]
    members = {member for member in dir(thing) if member[0] != "_"}.difference(*map(dir, builtins))
    if dataclasses.is_dataclass(thing):
        members |= {field.name for field in dataclasses.fields(thing)}
    is_record = dataclasses.is_dataclass(thing) or hasattr(thing, "_fields")
    return {
        "bases": [base.__name__ for base in builtins],
        "parameters": parameters(thing) if is_record else [],
        "tuple": list(getattr(thing, "_fields", ())),
        "members": {
            member: parameters(value) if callable(value := getattr(thing, member, None)) else None
            for member in sorted(members)
        },
    }


def key_paths(value, prefix=""):
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, f"{prefix}[]")} | {prefix}
    if isinstance(value, dict):
        return {path for key, item in value.items() for path in key_paths(item, f"{prefix}.{key}")} | {prefix}
    return {prefix}


def printed(words):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in FILES.items():
            Path(name).write_text(text)
        with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")) as out:
            cli.run([*words, "--json"])
        return json.loads(out.buffer.getvalue())


def printed_keys(words):
    return sorted(key_paths(printed(words)) - {""})


def printed_names():
    results = [document.get("results", [document])[0] for document in map(printed, NAMING_LINES)]
    return {
        "phases": sorted({phase["name"] for result in results for phase in result.get("phases", ())}),
        "hints": sorted({result["hint"]["source"] for result in results if "hint" in result}),
        "hints in words": sorted(SOURCES),
    }


if __name__ == "__main__":
    parts = {
        "flags": {command: flags(command) for command in cli.COMMANDS},
        "python": {name: described(name) for name in mosp.__all__},
        "json": {
            name: list(filterfalse(WITNESS.search, printed_keys(words)))
            for name, words in COMMAND_LINES.items()
        },
        "names": printed_names(),
    }
    blocks = (
        f' "{part}": {{\n'
        + ",\n".join(f'  "{key}": {json.dumps(item)}' for key, item in items.items())
        + "\n }"
        for part, items in parts.items()
    )
    print("{\n" + ",\n".join(blocks) + "\n}")
