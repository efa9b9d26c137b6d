"""Records, ensembles, and the units and seasons that give their numbers meaning."""
