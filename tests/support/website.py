"""A publisher's site, on loopback."""

import hashlib
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Website(ThreadingHTTPServer):
    """`pages` maps a path to its bytes. `faults` are met first, in order: a status, "hang", "cut" or "endless"."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.pages, self.faults, self.answers, self.closing = {}, [], [], threading.Event()
        self.user_agents = []
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def __exit__(self, *details):
        self.closing.set()
        self.shutdown()
        super().__exit__(*details)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        site = self.server
        site.user_agents.append(self.headers["User-Agent"])
        fault, body = site.faults.pop(0) if site.faults else None, site.pages.get(self.path, b"")
        if fault == "hang":
            site.closing.wait()
            return
        tag = f'"{hashlib.sha256(body).hexdigest()}"'
        status = (
            fault
            if isinstance(fault, int)
            else 404
            if not body
            else 304
            if self.headers["If-None-Match"] == tag
            else 200
        )
        site.answers.append(status)
        self.send_response(status)
        self.send_header("ETag", tag)
        if status == 200 and fault != "endless":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        with suppress(OSError):
            for _ in range(10**6 if fault == "endless" else status == 200):
                self.wfile.write(body[:5] if fault == "cut" else body)

    def log_message(self, *_):
        pass
