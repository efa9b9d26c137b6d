"""Nearest neighbours: distances, searches, resampling and influence weights."""
