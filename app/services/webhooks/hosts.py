"""Where webhooks may go."""

import httpx

from app.services.settings import Settings

USUAL_PORTS = {"http": 80, "https": 443}


def refusal(url: str, settings: Settings) -> str | None:
    """Read by the library that sends, so that the host that is checked is the host that is called."""
    try:
        parts = httpx.URL(url)
        host = parts.raw_host.decode("ascii").lower()
    except (httpx.InvalidURL, UnicodeError):
        return "is no address"
    if parts.scheme not in USUAL_PORTS or not host:
        return "must start with https:// or http://, and name a host"
    if parts.userinfo:
        return "must hold no user name or password; the signature tells the receiver who is calling"
    port = USUAL_PORTS[parts.scheme] if parts.port is None else parts.port
    if not 0 < port < 2**16:
        return "must have a port from 1 to 65535"
    host = f"[{host}]" if ":" in host else host
    if {host, f"{host}:{port}"}.isdisjoint(map(str.strip, settings.webhook_hosts.lower().split(","))):
        return f"goes to {host}:{port}, which the operator has not allowed in HEADRACE_WEBHOOK_HOSTS"
    return None
