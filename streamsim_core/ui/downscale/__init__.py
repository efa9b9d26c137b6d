"""The Downscale page: its controls, state, results and views."""
