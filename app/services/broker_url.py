"""Refuses at the start a broker's URL that kombu would misread, or stumble over at each connection."""

import re
from urllib.parse import parse_qsl, urlsplit

CERTIFICATE_CHECKS = ("required", "optional", "none")
TLS_OPTIONS = ("ssl_cert_reqs", "ssl_ca_certs", "ssl_certfile", "ssl_keyfile", "ssl_check_hostname")
OPTIONS = {"redis": (), "rediss": TLS_OPTIONS, "redis+socket": ("virtual_host",)}


def check_broker_url(url: str) -> None:
    """Raises `ValueError`, without repeating the text, which may hold a password."""
    scheme = url.partition("://")[0]
    if scheme not in OPTIONS or "://" not in url:
        raise ValueError("must start with redis://, rediss:// or redis+socket://")
    if not _is_readable(url):
        raise ValueError(
            "must be redis://[USER:PASSWORD@]HOST[:PORT][/NUMBER] or redis+socket:///PATH, "
            "with any ; / ? or # of a password percent-encoded"
        )
    options = dict(parse_qsl(urlsplit(url).query))
    if not options.keys() <= set(OPTIONS[scheme]):
        raise ValueError(f"may have these options after its ?: {', '.join(OPTIONS[scheme]) or 'none'}")
    if options.get("ssl_cert_reqs", "required") not in CERTIFICATE_CHECKS:
        raise ValueError(f"must have as ssl_cert_reqs one of {', '.join(CERTIFICATE_CHECKS)}")


def _is_readable(url: str) -> bool:
    try:
        parts = urlsplit(url)
        if parts.port == 0 or parts.fragment or ";" in url:  # which would start a second URL
            return False
    except ValueError:
        return False
    if parts.scheme == "redis+socket":
        return bool(parts.path)
    return bool(parts.hostname and re.fullmatch(r"/?[0-9]*", parts.path))
