"""Which local search suits a shop, by its number of jobs for each machine.

With about one, every wait idles a machine and the beam is far better. With more, there is always
a job to take, and annealing is.
"""

SPARSE, CROWDED = 1.4, 2.5  # jobs a machine


def needs_the_beam(jobs: int, machines: int) -> bool:
    return jobs <= SPARSE * machines


def beam_share(jobs: int, machines: int) -> float:
    """The share of local searches that use the beam."""
    return 0.9 if needs_the_beam(jobs, machines) else 0.4 if jobs <= CROWDED * machines else 0.1
