"""Holding traces against the record: scorecard, verdict and unseen years."""
