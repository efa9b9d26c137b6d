"""The Data page: loading a record, choosing its part, and adding predictors."""
