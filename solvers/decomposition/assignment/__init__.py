"""Unrelated machines: assign the operations first, and sequence them second."""
