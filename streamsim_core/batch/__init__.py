"""Many records through the same models, on a cluster."""
