"""The HTML report, built from the published tables alone."""
