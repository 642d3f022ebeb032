"""A PostgreSQL of one's own on loopback, and a relay in front of it that can cut a connection or fall silent."""

import os
import select
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

import psycopg

from loadbook.runtime.server import free_port

PASSWORD = "s3cr3t p@ss/w%rd"
USER = "forecaster"
JANITOR = 'read -r _; "$0" stop --pgdata "$1/data" --mode immediate; rm -rf "$1"'
"""Its input closes when we end, even if we are killed."""


def programs():
    """The folder of `initdb`, which Debian keeps off the path. None if it is not installed."""
    found = shutil.which("initdb") or max(map(str, Path("/usr/lib/postgresql").glob("*/bin/initdb")), default=None)
    return Path(found).resolve().parent if found and os.name == "posix" else None


class Postgres:
    def __init__(self, port):
        self.port, self.made = port, 0

    def url(self, database, port=None, password=PASSWORD):
        return f"postgresql://{USER}:{quote(password, safe='')}@127.0.0.1:{port or self.port}/{database}"

    def connect(self, database, user=USER):
        return psycopg.connect(
            host="127.0.0.1", port=self.port, dbname=database, user=user, password=PASSWORD, autocommit=True
        )

    def create(self):
        """The name of an empty database, which `USER` owns."""
        self.made += 1
        with self.connect("postgres", "postgres") as admin:
            admin.execute(f"create database utility{self.made} owner {USER} strategy file_copy")
        return f"utility{self.made}"


@contextmanager
def running():
    """PostgreSQL will not run as root, so root starts it as `nobody`. Its own zone is far from any project's."""
    as_user = {"user": "nobody", "group": 65534, "extra_groups": []} if os.geteuid() == 0 else {}
    name = tempfile.mkdtemp(prefix="loadbook-postgres-")
    quiet = {"stdout": subprocess.DEVNULL, "cwd": name}
    janitor = ["sh", "-c", JANITOR, programs() / "pg_ctl", name]
    apart = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": "/"}
    with subprocess.Popen(janitor, start_new_session=True, **apart, **as_user):
        (secret := Path(name, "password")).write_text(PASSWORD)
        for path in (name, secret) if as_user else ():
            shutil.chown(path, "nobody")
        data, database = f"{name}/data", Postgres(free_port(None))
        made = ["-D", data, "-U", "postgres", "-A", "md5", f"--pwfile={secret}", "-E", "UTF8", "--no-locale", "-N"]
        subprocess.run([programs() / "initdb", *made], check=True, **quiet, **as_user)
        settings = {"listen_addresses": "127.0.0.1", "port": database.port, "unix_socket_directories": ""}
        settings |= {"fsync": "off", "timezone": "Asia/Tokyo", "datestyle": "SQL, DMY"}
        command = [programs() / "postgres", "-D", data, *(f"--{key}={value}" for key, value in settings.items())]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL, **quiet, **as_user) as server:
            try:
                with _first_connection(database, server) as admin:
                    admin.execute(f"create role {USER} login createrole password '{PASSWORD}'")
                yield database
            finally:
                server.send_signal(signal.SIGINT)


def _first_connection(database, server):
    deadline = time.monotonic() + 120
    while True:
        try:
            return database.connect("postgres", "postgres")
        except psycopg.OperationalError:
            if server.poll() is not None or time.monotonic() > deadline:
                raise
            time.sleep(0.05)


def insert(connection, table, frame):
    with connection.cursor().copy(f"copy {table} from stdin (format csv)") as copy:
        copy.write(frame.to_csv(index=False, header=False))


class Relay:
    """Each of `faults` is for one connection, in turn: `("cut" or "silent", bytes to pass first)`."""

    def __init__(self, port, *faults):
        self.to, self.faults, self.connections, self.open = port, list(faults), 0, []
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port = self.listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                ends = self.listener.accept()[0], socket.create_connection(("127.0.0.1", self.to))
                self.connections += 1
                self.open += ends
                fault = self.faults.pop(0) if self.faults else ("cut", float("inf"))
                threading.Thread(target=self._pass_on, args=[ends, *fault], daemon=True).start()

    def _pass_on(self, ends, fault, bytes_left):
        with suppress(OSError, ValueError):
            while data := (source := select.select(ends, [], [])[0][0]).recv(8192):
                if (bytes_left := bytes_left - len(data)) < 0:
                    if fault == "silent":
                        return
                    break
                ends[source is ends[0]].sendall(data)
        _close(*ends)

    def close(self):
        _close(self.listener, *self.open)


def _close(*sockets):
    for each in sockets:
        with suppress(OSError):
            each.shutdown(socket.SHUT_RDWR)
        each.close()
