"""The problem and its formulations."""
