"""Fetching a gauge's record from the USGS Water Data service."""
