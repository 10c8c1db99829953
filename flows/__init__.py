"""Prefect flows and deployments: order, retries, schedule and triggers."""

import gc
import os

# At its default pace the collector walks the large libraries many times while they are imported.
gc.set_threshold(100_000)

# Prefect reports to its makers unless these are set before it is imported.
os.environ |= {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}
# Its logs go to its UI; the terminal has the product's own messages.
os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
for _name in ("no_proxy", "NO_PROXY"):
    _listed = os.environ.get(_name) or os.environ.get(_name.swapcase(), "")
    if "127.0.0.1" not in _listed and _listed != "*":
        os.environ[_name] = f"{_listed},127.0.0.1".lstrip(",")
