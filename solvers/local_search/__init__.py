"""The particle swarms and the local searches that improve their plans, compiled by numba."""
