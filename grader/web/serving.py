"""Listen on a port until the user stops it."""

import logging
import os
import signal
import socket
import sys
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from flask import Flask
from waitress.server import create_server

from grader.errors import InputError
from grader.language import tr
from grader.web.pool import MOST_WAITING
from grader.web.site import UPLOAD_BYTES

LOOPBACK = "127.0.0.1"


def listening(host: str, port: int) -> socket.socket:
    """Apart from serving, so that a port in use is told before any slow work, and port 0 gets a number."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, TypeError) as error:
        cause = os.strerror(number) if (number := getattr(error, "errno", 0) or 0) > 0 else str(error)
        reason = tr("cannot be listened on ({cause}); choose another host or port", cause=cause)
        raise InputError(f"{host}:{port}", reason) from None


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    return f"http://{host}:{port}"


def serve(app: Flask, listener: socket.socket, public: str | None = None) -> None:
    """`public` is the address of a reverse proxy on this machine, whose word on the visitor is then taken."""
    logging.getLogger("waitress").setLevel(logging.ERROR)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    proxy: dict[str, Any] = {}
    if public:
        proxy = {
            "trusted_proxy": "::1" if listener.family == socket.AF_INET6 else LOOPBACK,
            "trusted_proxy_headers": "x-forwarded-for",
            "url_scheme": urlsplit(public).scheme,
            "url_prefix": urlsplit(public).path.rstrip("/"),
        }
    server = create_server(
        app,
        sockets=[listener],
        threads=MOST_WAITING + 50,  # a request that waits for a worker holds a thread
        connection_limit=900 if sys.platform != "win32" else 400,
        asyncore_use_poll=True,
        max_request_body_size=5 * UPLOAD_BYTES,  # below this, our own page names the limit
        ident="Optigrade",
        **proxy,
    )
    with suppress(KeyboardInterrupt, SystemExit):
        server.run()
