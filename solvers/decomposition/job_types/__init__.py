"""High-multiplicity shops: many jobs of a few types, solved on an aggregated flow model."""
