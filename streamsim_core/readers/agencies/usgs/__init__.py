"""Files saved from USGS, and the quality codes that they share."""
