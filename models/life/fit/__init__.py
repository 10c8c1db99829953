"""Maximum-likelihood fits, their limits, and the choice of estimator for a log."""
