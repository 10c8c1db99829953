"""Prefect flows and deployments: order, retries, schedule and triggers."""

import gc
import os

# At its default pace the collector walks the large libraries many times while they are imported.
gc.set_threshold(100_000)

os.environ |= {
    # Prefect reports to its makers unless these are set before it is imported.
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    # No Python that we start, multiprocessing's included, imports from the working folder.
    "PYTHONSAFEPATH": "1",
}
# Its logs go to its UI; the terminal has the product's own messages.
os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
os.environ.setdefault("PREFECT_LOGGING_INTERNAL_LEVEL", "CRITICAL")
# That a step has ended well shows in its state, and needs no line of log.
os.environ.setdefault("PREFECT_LOGGING_LOGGERS_PREFECT_TASK_RUNS_LEVEL", "WARNING")
