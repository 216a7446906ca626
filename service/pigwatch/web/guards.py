"""What every request passes before a route sees it, and the headers that every answer carries."""

import ipaddress
from collections.abc import Collection
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# Plotly styles its own elements and exports pictures through data: and blob: addresses.
CONTENT_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
_ANSWER_HEADERS = {
    "Content-Security-Policy": CONTENT_POLICY,
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


class BrowserGuard:
    """Keeps another site's page from using the operator's browser to read or write.

    `host_names` are the names that the server answers to, besides addresses and localhost.
    None means any.
    """

    def __init__(self, app: ASGIApp, host_names: Collection[str] | None) -> None:
        self.app = app
        self.host_names = None if host_names is None else {name.lower() for name in host_names}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _ANSWER_HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = self._refusal(scope) if scope["type"] == "http" else None
        answer = JSONResponse({"detail": refusal}, 403) if refusal else self.app
        await answer(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        if not self._answers_to(headers.get("host", "localhost")):
            return (
                "This server does not answer to that host name. "
                "Use its address, set a read token, or start it with --allow-host NAME."
            )
        follows_link = scope["method"] == "GET" and headers.get("sec-fetch-dest") == "document"
        if _from_another_site(headers) and not follows_link:
            return "Requests made by another site's page are refused."
        return None

    def _answers_to(self, host: str) -> bool:
        """DNS rebinding points an attacker's name at this server, so names must be known."""
        if self.host_names is None:
            return True
        try:
            name = urlsplit(f"//{host}").hostname or ""
            if name != "localhost" and name not in self.host_names:
                ipaddress.ip_address(name)
        except ValueError:
            return False
        return True


def _from_another_site(headers: Headers) -> bool:
    if site := headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    # Browsers send Sec-Fetch-Site only over HTTPS and to loopback; Origin is on every post.
    origin = headers.get("origin")
    return origin is not None and origin.partition("://")[2] != headers.get("host")
