"""Keeps other web sites, and strangers on the network, from the console."""

import hmac
import ipaddress
import os
import re
import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from orthosis_common.errors import InputError

_TOKEN_VARIABLE, _COOKIE = "ORTHOSIS_CONSOLE_TOKEN", "orthosis_token"


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def token_for(host: str) -> str:
    """Empty if none is needed. It is no parameter, as those are published and recorded."""
    if not (given := os.environ.get(_TOKEN_VARIABLE, "")):
        return "" if is_loopback(host) else secrets.token_urlsafe(16)
    if not re.fullmatch(r"[\w-]{16,}", given, re.ASCII):
        raise InputError(f"{_TOKEN_VARIABLE} needs 16 or more letters, digits, '_' or '-'; mend or unset it")
    return given


class Guard:
    def __init__(self, app: ASGIApp, token: str) -> None:
        self._app, self._token = app, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["X-Frame-Options"], headers["Referrer-Policy"] = "DENY", "same-origin"
                if self._token:
                    headers.append(
                        "Set-Cookie", f"{_COOKIE}={self._token}; HttpOnly; SameSite=Strict; Path=/"
                    )
            await send(message)

        if scope["type"] == "lifespan" or not (refusal := self._refusal(HTTPConnection(scope))):
            await self._app(scope, receive, send_marked)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await PlainTextResponse(refusal, 403)(scope, receive, send)

    def _refusal(self, request: HTTPConnection) -> str:
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        if origin is not None and origin.partition("://")[2] != host:
            return "Another web site may not use the console."
        if self._token:
            offered = request.query_params.get("token") or request.cookies.get(_COOKIE, "")
            known = hmac.compare_digest(offered.encode(), self._token.encode())
            return "" if known else "Open the address that the console printed, with its token."
        # A web site can point its own name at this machine.
        local = is_loopback(re.sub(r":\d+$", "", host).strip("[]"))
        return "" if local else "Open the console by its loopback address."
