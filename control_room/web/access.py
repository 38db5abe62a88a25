"""Who may talk to the page's server: the holder of the run's token, from the page's own origin."""

import hmac
from ipaddress import ip_address
from urllib.parse import urlsplit

_LOOPBACK = ("localhost", "127.0.0.1")
_USUAL_PORTS = {"http": 80, "https": 443}


class Access:
    def __init__(self, host: str, port: int, token: str, public_url: str | None) -> None:
        self._bearer = f"Bearer {token}".encode()
        own = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        base = urlsplit(public_url or _origin("http", own, port))
        name = base.hostname or own
        twins = _LOOPBACK if name in _LOOPBACK else (name,)
        self._names = {"localhost", name, own.lower()}
        self._origins = {_origin(base.scheme, twin, base.port) for twin in twins}
        # A browser keeps the fragment to itself, so the token is in no request line and no proxy's log.
        self.url = f"{base.scheme}://{base.netloc}{base.path.rstrip('/')}/#token={token}"

    def knows_host(self, host: str) -> bool:
        """A stranger's name can be made to resolve to this machine (DNS rebinding). An address cannot."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            if name not in self._names:
                ip_address(name)
        except ValueError:
            return False
        return True

    def knows_origin(self, origin: str, host: str) -> bool:
        """`host` is the request's, and has passed `knows_host`."""
        return origin in self._origins or origin == f"http://{host}"

    def knows_bearer(self, authorization: str) -> bool:
        return hmac.compare_digest(authorization.encode(errors="replace"), self._bearer)


def _origin(scheme: str, name: str, port: int | None) -> str:
    """As a browser writes it."""
    host = f"[{name}]" if ":" in name else name
    return f"{scheme}://{host}" + ("" if port in (None, _USUAL_PORTS.get(scheme)) else f":{port}")
