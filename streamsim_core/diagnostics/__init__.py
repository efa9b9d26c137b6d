"""Statistics of a record or an ensemble, and how the two compare.

statistics/ measures and scoring/ judges. The modules beside them look at a record alone.
"""
