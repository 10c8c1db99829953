"""A run as a Prefect flow, and the server that records it."""
