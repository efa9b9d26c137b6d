"""Regressions that tune themselves by cross-validation."""
