"""Statistical estimators that know no hydrology."""
