"""Engines that decompose a shop of special structure, and solve one part of it first."""
