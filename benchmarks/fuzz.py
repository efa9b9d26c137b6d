"""The long fuzz run of the readers: `make bench ARGS=fuzz`. tests/readers/fuzz.py does the work."""

import subprocess
import sys

SEED, COPIES, NATIVE_COPIES = 1, 300, 50

if __name__ == "__main__":
    arguments = map(str, (SEED, COPIES, NATIVE_COPIES))
    sys.exit(subprocess.call([sys.executable, "-m", "tests.readers.fuzz", *arguments]))
