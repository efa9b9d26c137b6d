"""What is measured, on a record and on traces alike: one module for each family of statistics.

statistic.py says what a statistic is, and registry.py lists those that are charted.
"""
