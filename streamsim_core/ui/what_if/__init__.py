"""The What-if page: its levers, its answers and its scenarios."""
