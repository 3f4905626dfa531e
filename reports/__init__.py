"""Terminal output, charts and schedule files."""
