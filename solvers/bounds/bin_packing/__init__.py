"""A stage as bins to pack: each stretch in which one of its machines is up. Plans, and bounds."""
