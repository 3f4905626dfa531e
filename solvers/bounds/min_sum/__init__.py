"""Quick bounds on the aims that are sums over the jobs."""
