"""The release's number. It is here, not in a package's metadata, so that a bare checkout has it."""

__version__ = "0.1.0"
