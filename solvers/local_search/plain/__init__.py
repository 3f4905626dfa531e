"""The particle swarms, their decoders and their local search, compiled by numba."""
