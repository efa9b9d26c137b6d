"""Statistics of a record or an ensemble, and how the two compare.

statistics/ measures, scoring/ judges, and chart_data/ gives the numbers for other charts. The
modules beside them look at a record alone.
"""
