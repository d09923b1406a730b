"""The preview's web server: one document and what it links to, on loopback alone."""

import html
import json
import mimetypes
import re
import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit
from uuid import uuid4

from hcrkit.build import provenance

SECONDS_TO_HOLD = 20  # a request for news waits this long for some
_BLANK = '<!DOCTYPE html><meta charset="utf-8"><title>Preview</title><body></body>'
_SCRIPT = Path(__file__).with_name("preview.html")


class Page:
    """What the browser should show. Held in memory, so a build never disturbs a request."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._document, self._linked = _BLANK, dict[str, bytes]()
        self._state = {
            "tick": uuid4().hex,
            "version": "",
            "working": "starting",
            "error": "",
            "warning": "",
        }

    def working(self, step: str) -> None:
        self._set(working=step)

    def warn(self, warning: str) -> None:
        self._set(warning=warning)

    def fail(self, error: str) -> None:
        self._set(working="", error=error)

    def show(self, path: Path) -> None:
        document = path.read_text(encoding="utf-8")
        links = {unquote(html.unescape(href)) for href in re.findall(r'href="([^"#]+)', document)}
        names = links.intersection(provenance.files_in(path.parent))
        linked = {f"/{name}": (path.parent / name).read_bytes() for name in names}
        with self._changed:
            version = self._state["version"] if document == self._document else uuid4().hex
            self._document, self._linked = document, linked
            self._set(version=version, working="", error="")

    def news(self, seen: str) -> dict[str, str]:
        """The state, as soon as its tick is not the one seen."""
        with self._changed:
            self._changed.wait_for(lambda: self._state["tick"] != seen, SECONDS_TO_HOLD)
            return self._state

    def get(self, path: str, query: str) -> tuple[str, bytes] | None:
        """The type and content at an address."""
        if path == "/news":
            return "application/json", json.dumps(self.news(query)).encode()
        with self._changed:
            document, linked, version = self._document, self._linked, self._state["version"]
        if path == "/":
            start, tag, end = document.rpartition("</body>")
            script = _SCRIPT.read_text(encoding="utf-8").replace("VERSION", version)
            return "text/html; charset=utf-8", (start + script + tag + end).encode()
        if path in linked:
            return mimetypes.guess_type(path)[0] or "application/octet-stream", linked[path]
        return None

    def _set(self, **changes: str) -> None:
        with self._changed:
            self._state = self._state | changes | {"tick": uuid4().hex}
            self._changed.notify_all()


def serve(page: Page, port: int) -> ThreadingHTTPServer:
    """Start serving in the background. Port 0 takes any that is free."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            # Another site can point its own name at this address, but cannot hide that name.
            if not re.fullmatch(r"(127\.0\.0\.1|localhost)(:\d+)?", self.headers["Host"] or ""):
                return self.send_error(HTTPStatus.FORBIDDEN)
            address = urlsplit(self.path)
            found = page.get(unquote(address.path), address.query)
            if not found:
                return self.send_error(HTTPStatus.NOT_FOUND)
            try:
                self.send_response(HTTPStatus.OK)
                self.send_header("Content-Type", found[0])
                self.send_header("Content-Length", str(len(found[1])))
                self.send_header("Cache-Control", "no-store")
                self.send_header("X-Content-Type-Options", "nosniff")
                self.end_headers()
                self.wfile.write(found[1])
            except ConnectionError:  # the tab was closed or reloaded
                pass

        def log_message(self, *_: Any) -> None:
            pass

    server = ThreadingHTTPServer(("127.0.0.1", port), Handler)
    threading.Thread(target=server.serve_forever, args=(0.1,), daemon=True).start()
    return server
