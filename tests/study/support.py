"""Studies saved by earlier releases."""

from pathlib import Path

# Saved by the first release. It must open in every later one, and must never be saved again.
VERSION_1 = Path(__file__).parents[1] / "fixtures" / "version-1.streamsim"
