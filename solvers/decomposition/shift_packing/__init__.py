"""Short shifts: the makespan as bin packing."""
