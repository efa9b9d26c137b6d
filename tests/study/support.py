"""Studies saved by earlier releases."""

from pathlib import Path

# Saved by the first release. It must open in every later one, and must never be saved again.
VERSION_1 = Path(__file__).parents[1] / "fixtures" / "version-1.streamsim"
# It uses everything that format 2 stores, and must never be saved again either.
VERSION_2 = VERSION_1.with_name("version-2.streamsim")
