"""The months ahead, given how the river stands, and how good such outlooks have been."""
