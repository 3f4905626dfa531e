"""Shops with several rules at once, too large for brute force."""

import mosp

MIXES = [
    ("order", "travel", "crew"),
    ("unlike", "changeover", "hours"),
    ("order", "unlike", "changeover", "travel", "crew", "hours", "pause"),
]


def generated(rules, objective, jobs=25):
    return mosp.generate("paper", jobs=jobs, seed=1, rules=rules, objective=objective)
