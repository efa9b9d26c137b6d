"""What every run is checked for: its size beforehand, and its mean afterwards; and its notes."""
