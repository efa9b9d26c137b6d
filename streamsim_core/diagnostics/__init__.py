"""Statistics of a record or an ensemble, and how the two compare."""
