"""Daily rain at many stations from daily atmospheric predictors (Mehrotra and Sharma 2006)."""
