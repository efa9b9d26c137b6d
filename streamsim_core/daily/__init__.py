"""Monthly flows shared out among days, as recorded periods of like flow shared theirs."""
