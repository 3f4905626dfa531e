"""An exact scheduler for the multiprocessor open shop with release times."""
