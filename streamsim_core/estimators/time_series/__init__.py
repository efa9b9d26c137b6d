"""Long-term persistence, and tests for change that allow for it."""
