"""Statistical estimators that know no hydrology: a folder for each family, and what they share."""
