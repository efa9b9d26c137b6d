"""`python -m streamsim_core` is the `streamsim` command, whether or not that is installed."""

from streamsim_core.cli import main

if __name__ == "__main__":
    main()
