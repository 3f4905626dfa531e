"""Beam search, for the makespan of plain shops in which jobs have as little slack as machines."""
