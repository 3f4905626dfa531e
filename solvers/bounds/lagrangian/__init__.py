"""A bound on the summed aims, from prices on the time of machines and crews. See docs/prices.md."""
