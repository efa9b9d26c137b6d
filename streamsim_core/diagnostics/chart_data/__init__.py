"""Numbers for the charts that show no `Statistic`: densities, scatters and envelopes."""
