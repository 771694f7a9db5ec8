"""Whether an address may be contacted, and whether its host answers."""

import os
from urllib.parse import urlsplit

_PROBE_SECONDS = 10
_GATEWAY_ERRORS = (502, 503, 504)


def forbidden(url: str) -> bool:
    """FROBNET_OFFLINE forbids every download. The tests exempt their own server on loopback."""
    if os.environ.get("FROBNET_OFFLINE", "").lower() in ("", "0", "false", "no"):
        return False
    address = urlsplit(url)
    is_test_mirror = address.netloc == os.environ.get("FROBNET_TEST_MIRROR")
    return not (is_test_mirror and address.hostname == "127.0.0.1")


def why_unreachable(url: str) -> str | None:
    """None if the host gives any answer of its own, even a refusal."""
    if forbidden(url):
        return "FROBNET_OFFLINE forbids downloads"
    import requests

    try:
        if requests.head(url, timeout=_PROBE_SECONDS).status_code not in _GATEWAY_ERRORS:
            return None
    except requests.RequestException:
        pass
    return f"{urlsplit(url).hostname} cannot be reached"
