"""The service, which runs nightly and whenever the logs change."""
