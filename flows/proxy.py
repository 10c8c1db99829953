"""Keeps loopback traffic from a proxy, without hiding the system's proxy from the webhook."""

import os
import urllib.request
from urllib.parse import urlsplit

_LOOPBACK = "127.0.0.1"


def bypass_proxy_for(api_url: str) -> None:
    """Prefect's clients heed only no_proxy, so it is set, but only for a server on loopback."""
    if urlsplit(api_url).hostname != _LOOPBACK:
        return
    listed = os.environ.get("no_proxy") or os.environ.get("NO_PROXY", "")
    if _LOOPBACK not in listed and listed != "*":
        os.environ |= dict.fromkeys(("no_proxy", "NO_PROXY"), f"{listed},{_LOOPBACK}".lstrip(","))


def proxies_for(url: str) -> dict[str, str]:
    """The proxies that would apply had `bypass_proxy_for` not been called.

    On Windows and macOS, Python ignores the system's proxy once any such variable is set.
    """
    address = urlsplit(url)
    if address.hostname == _LOOPBACK:
        return {}
    names = [name for name in ("no_proxy", "NO_PROXY") if os.environ.get(name) == _LOOPBACK]
    for name in names:
        os.environ.pop(name, None)
    try:
        return {} if urllib.request.proxy_bypass(address.netloc) else urllib.request.getproxies()
    finally:
        os.environ |= dict.fromkeys(names, _LOOPBACK)
