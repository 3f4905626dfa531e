"""Shops with many jobs of a few kinds, solved by counting jobs instead of naming them."""
