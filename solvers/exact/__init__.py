"""The searches that can prove a plan optimal."""
