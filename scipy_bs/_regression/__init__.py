"""Life against stress: from a table of covariates to a fit, its bounds and its checks."""
