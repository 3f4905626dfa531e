"""Engines that solve an easier part of a special shop first."""
