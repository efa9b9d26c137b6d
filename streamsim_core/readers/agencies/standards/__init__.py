"""Formats that many agencies share: NetCDF, WaterML and JSON."""
