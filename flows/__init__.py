"""Prefect flows and deployments: order, retries, schedule and triggers."""
