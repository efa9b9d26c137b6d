"""One writer for each export format, and the table that two of them share."""
