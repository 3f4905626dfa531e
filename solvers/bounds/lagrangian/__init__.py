"""The Lagrangian bound on min-sum objectives. It relaxes the capacities. See docs/bounds.md."""
