"""A real `mlflow server` on loopback, and a proxy in front of it that misbehaves on request."""

import http.client
import os
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

import psutil

from adsel.tracking.ui import SERVER_SETTINGS, answers
from tests.sweeping import free_port, wait_until

HANG_UP = "hang up"
LOSE_THE_ANSWER = "lose the answer"


@contextmanager
def mlflow_server(folder):
    """Its port. The store is `folder`/mlflow.db, with the artifacts in `folder`/served."""
    port = free_port()
    command = f"-m mlflow server --host 127.0.0.1 --port {port} --workers 1".split()
    command += ["--backend-store-uri", "sqlite:///mlflow.db", "--artifacts-destination", "served"]
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": folder}
    process = psutil.Popen([sys.executable, *command], env=os.environ | SERVER_SETTINGS, **options)
    try:
        wait_until(lambda: answers(port))
        yield port
    finally:
        for one in [*process.children(recursive=True), process]:
            one.kill()
        process.wait()


class Request(NamedTuple):
    method: str
    path: str
    time: float


class Proxy(ThreadingHTTPServer):
    """`rule` gets each request, and gives None to pass it on, a fault, or (status, headers)."""

    request_queue_size = 64

    def __init__(self, upstream):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.upstream, self.uri = upstream, f"http://127.0.0.1:{self.server_port}"
        self.rule = lambda request: None
        self.passed, self.stopped, self.lock = [], [], threading.Lock()
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def count(self, ending):
        return sum(request.path.endswith(ending) for request in self.passed)


class _Handler(BaseHTTPRequestHandler):
    def answer(self):
        proxy, body = self.server, self.rfile.read(int(self.headers.get("Content-Length", 0)))
        with proxy.lock:
            request = Request(self.command, self.path, time.monotonic())
            verdict = proxy.rule(request)
            (proxy.stopped if verdict else proxy.passed).append(request)
        if isinstance(verdict, tuple):
            self.reply(*verdict, b"")
        elif verdict != HANG_UP:
            with closing(http.client.HTTPConnection("127.0.0.1", proxy.upstream)) as upstream:
                upstream.request(self.command, self.path, body, dict(self.headers))
                response = upstream.getresponse()
                content = response.read()
            if verdict != LOSE_THE_ANSWER:
                self.reply(response.status, {}, content)

    do_GET = do_POST = do_PUT = do_DELETE = answer

    def reply(self, status, headers, content):
        self.send_response(status)
        for header in {**headers, "Content-Length": len(content)}.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass
