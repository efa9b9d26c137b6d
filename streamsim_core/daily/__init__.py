"""Daily flows: simulated months shared out among days, or days resampled directly."""
