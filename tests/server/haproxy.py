"""HAProxy as an ad server: a backend for each ad unit, and in it a server for each line item."""

import shutil
import signal
import socket
import subprocess
from contextlib import contextmanager
from http.client import HTTPConnection

import pandas as pd

CONFIG = """
global
    nbthread 1
    maxconn 20
defaults
    mode http
    timeout connect 10s
    timeout client 30s
    timeout server 30s
frontend creatives
    bind fd@{creatives}
    http-request return status 200
frontend site
    bind fd@{site}
    log stdout format raw local0
    log-format "%[var(txn.day)] %ST %HP %b %s"
    http-request set-var(txn.day) req.hdr(X-Day)
    http-request return status 200 if {{ path_beg /click/ }}
    http-response set-header X-Ad %s
    use_backend %[path,field(3,/)]
"""


@contextmanager
def serving(weights, folder):
    """A connection to HAProxy on loopback. It adds to `folder`/access.log.

    `weights` are rows with an `Ad unit`, a `Line item` and a `Weight`, which go into the
    configuration as they are. GET /ad/UNIT names a line item in X-Ad, and /click/UNIT/ITEM is a
    click on it. A request's X-Day is its date in the log.
    """
    program = shutil.which("haproxy")
    assert program, "haproxy is not on the path: run make test-server"
    with (
        socket.create_server(("127.0.0.1", 0)) as site,
        socket.create_server(("127.0.0.1", 0)) as creatives,
        (folder / "access.log").open("a") as log,
        (folder / "warnings.log").open("a") as warnings,
    ):
        lines = [CONFIG.format(site=site.fileno(), creatives=creatives.fileno())]
        address = "{}:{}".format(*creatives.getsockname())
        for unit in dict.fromkeys(row["Ad unit"] for row in weights):
            lines += [f"backend {unit}", "    balance roundrobin"]
            lines += [
                f"    server {row['Line item']} {address} weight {row['Weight']}"
                for row in weights
                if row["Ad unit"] == unit
            ]
        (config := folder / "haproxy.cfg").write_text("\n".join(lines) + "\n")
        sockets = site.fileno(), creatives.fileno()
        subprocess.run(
            [program, "-c", "-f", config], check=True, stdout=subprocess.DEVNULL, pass_fds=sockets
        )
        server = subprocess.Popen(
            [program, "-db", "-f", config], stdout=log, stderr=warnings, pass_fds=sockets
        )
        connection = HTTPConnection(*site.getsockname(), timeout=30)
        try:
            yield connection
            connection.close()
            server.send_signal(signal.SIGUSR1)  # it finishes its requests, and so its log
            server.wait(30)
        finally:
            connection.close()
            server.kill()
            server.wait()


def daily_report(folder):
    """The access log, as impressions and clicks by day, ad unit and line item."""
    keys = ["Date", "Ad unit", "Line item"]
    lines = (folder / "access.log").read_text().splitlines()
    requests = [line.split() for line in lines if not line.startswith("Proxy ")]  # it has stopped
    log = pd.DataFrame(requests, columns=["Date", "status", "path", *keys[1:]])
    assert (log["status"] == "200").all()
    is_click = log["path"].str.startswith("/click/")
    clicked = log["path"].str.extract("/click/(.*)/(.*)").set_axis(keys[1:], axis=1)
    log.update(clicked)
    counts = log.assign(Impressions=~is_click, Clicks=is_click).groupby(keys)
    return counts[["Impressions", "Clicks"]].sum()
