"""Building a plan from nothing, and the decoder that places one operation under every rule."""
