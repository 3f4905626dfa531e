"""The bin-packing bound on the makespan. A bin is an interval in which one machine is up."""
