"""Combinatorial lower bounds on the min-sum objectives: flow time, tardiness and late jobs."""
