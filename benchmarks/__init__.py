"""Measurements of the product that are too slow, or too noisy, to be tests."""
