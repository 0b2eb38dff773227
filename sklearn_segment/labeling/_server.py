"""Serving the page, on loopback and to whoever has its secret alone."""

import asyncio
import hmac
import json
import logging
import secrets
import threading
from concurrent.futures import Future
from functools import partial
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets
from tornado.web import Application, HTTPError, RequestHandler

from ._session import Session

_MOST_BYTES = 1 << 16
_CALLS = ("outline", "status", "view", "edit", "undo", "next", "find")
_EXPORTS = ("results.csv", "results.bed", "model.pkl")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    # Bokeh writes its own styles.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def _assets() -> dict[str, tuple[str, bytes]]:
    """All that can be fetched, read once. No request is ever turned into a path."""
    bokeh = find_spec("bokeh")
    assert bokeh is not None and bokeh.origin is not None
    scripts = Path(bokeh.origin).parent / "server" / "static" / "js"
    own = list(files(__package__).joinpath("static").iterdir())
    return {
        each.name: (f"{_TYPES[Path(each.name).suffix]}; charset=utf-8", each.read_bytes())
        for each in [*own, scripts / "bokeh.min.js", scripts / "bokeh-api.min.js"]
        if Path(each.name).suffix in _TYPES
    }


class Server:
    def __init__(self, session: Session, port: int) -> None:
        self.session, self.secret, self.assets = session, secrets.token_urlsafe(24), _assets()
        try:
            self.sockets = bind_sockets(port, "127.0.0.1")
        except (OSError, OverflowError) as error:
            raise ValueError(f"Port {port} cannot be used: {error}") from None
        port = self.sockets[0].getsockname()[1]
        self.hosts = f"127.0.0.1:{port}", f"localhost:{port}"
        self.url = f"http://{self.hosts[0]}/{self.secret}/"
        self.closing: Future[None] = Future()
        # A loop of its own, as a notebook's is busy whenever a cell runs.
        self.thread = threading.Thread(target=lambda: asyncio.run(self.serve()), daemon=True)
        self.thread.start()

    async def serve(self) -> None:
        routes: Any = [(r".*", _Handler, {"server": self})]
        application = Application(
            routes, log_function=lambda _: None
        )  # a log would show the secret
        server = HTTPServer(application, max_body_size=_MOST_BYTES, max_header_size=_MOST_BYTES)
        server.add_sockets(self.sockets)
        await asyncio.wrap_future(self.closing)
        server.stop()
        await server.close_all_connections()

    def close(self) -> None:
        if not self.closing.done():
            self.closing.set_result(None)
            self.thread.join(2)


class _Handler(RequestHandler):
    def initialize(self, server: Server) -> None:
        self.server = server

    def set_default_headers(self) -> None:
        for name, value in _HEADERS.items():
            self.set_header(name, value)

    def prepare(self) -> None:
        headers = self.request.headers
        secret, slash, self.name = self.request.path[1:].partition("/")
        origin = f"http://{headers.get('Host')}"
        if (
            headers.get("Host") not in self.server.hosts
            or headers.get("Origin", origin) != origin
            or not hmac.compare_digest(secret.encode(), self.server.secret.encode())
        ):
            raise HTTPError(403)
        if not slash:
            self.redirect(f"/{secret}/")

    async def get(self) -> None:
        if self.name in _EXPORTS:
            await self.answer(partial(self.server.session.export, self.name))
        elif asset := self.server.assets.get(self.name or "page.html"):
            self.set_header("Content-Type", asset[0])
            self.write(asset[1])
        else:
            raise HTTPError(404)

    async def post(self) -> None:
        if self.name not in _CALLS:
            raise HTTPError(404)
        await self.answer(
            lambda: getattr(self.server.session, self.name)(**json.loads(self.request.body))
        )

    async def answer(self, call: Any) -> None:
        try:
            result = await asyncio.get_running_loop().run_in_executor(None, call)
        except (ValueError, OSError) as error:
            self.set_status(409)
            result = {"refused": str(error)}
        except (TypeError, OverflowError, RecursionError):
            raise HTTPError(400) from None
        if isinstance(result, bytes):
            self.set_header("Content-Type", "application/octet-stream")
        self.write(result)

    def log_exception(self, kind: Any, error: Any, traceback: Any) -> None:
        if not isinstance(error, HTTPError):
            logging.getLogger(__name__).error("A request failed.", exc_info=error)
