"""Answers for planners: the months ahead, and what-ifs on a reservoir."""
