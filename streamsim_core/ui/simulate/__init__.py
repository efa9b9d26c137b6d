"""The Simulate page: traces, days, the outlook and downloads."""
