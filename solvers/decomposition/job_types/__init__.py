"""Shops with many jobs of a few job_types, solved by counting jobs instead of naming them."""
