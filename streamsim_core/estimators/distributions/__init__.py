"""The distribution of one variable, parametric or empirical."""
