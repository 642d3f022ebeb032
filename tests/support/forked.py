"""Commands as real processes, forked from one that has done their imports, which take longer than a small forecast."""

import gc
import json
import os
import pkgutil
import runpy
import select
import signal
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module

OURS = ["flows", "tasks", "steps", "report", "readers", "runtime", "warehouse"]
THEIRS = ["great_expectations", "prefect.flow_engine", "prefect.task_engine", "pyarrow.dataset", "pyarrow.parquet"]
THEIRS += ["statsmodels.regression.linear_model", "prefect_dask", "distributed.cli.dask_worker", "apprise"]
MAIN = "from loadbook.cli.main import main\nsys.exit(main(sys.argv[1:]))"


class Process:
    """As much of `subprocess.Popen` as the tests use."""

    def __init__(self, stdout, stderr, status):
        self.stdout, self.stderr, self._status = open(stdout), open(stderr), status  # noqa: SIM115
        self.pid, self.returncode = int(os.read(status, 10)), None

    def poll(self, timeout=0):
        if self.returncode is None and select.select([self._status], [], [], timeout)[0]:
            self.returncode = int(os.read(self._status, 10))
            os.close(self._status)
        return self.returncode

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def kill(self):
        self.send_signal(signal.SIGKILL)

    def communicate(self, timeout=400):
        with self.stdout, self.stderr, ThreadPoolExecutor() as threads:
            texts = threads.map(lambda stream: stream.read(), (self.stdout, self.stderr))
            if self.poll(timeout) is None:
                self.kill()
                raise AssertionError(f"still running after {timeout} s: {list(texts)}")
            return tuple(texts)


class Forker:
    def __init__(self):
        self.socket, theirs = socket.socketpair(type=socket.SOCK_STREAM)
        with theirs:
            command = [sys.executable, "-P", __file__, str(theirs.fileno())]
            # Python notes at its start whether its output is a file or a pipe, and each command's will be a pipe.
            streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
            self.process = subprocess.Popen(command, pass_fds=[theirs.fileno()], **streams)
        self.started, self.one_at_a_time = [], threading.Lock()

    def start(self, *arguments, server=None, before="", environment=None, code=MAIN):
        """Like `small_utility.start`. `before` is Python that the command runs first, to plant a fault."""
        own = {name: held for name, held in os.environ.items() if name != "PREFECT_API_URL"}
        own |= ({"PREFECT_API_URL": server} if server else {}) | (environment or {})
        request = json.dumps([list(map(str, arguments)), own, f"import sys\n{before}\n{code}"]).encode()
        ours, theirs = zip(*(os.pipe() for _ in range(3)), strict=True)
        with self.one_at_a_time:
            socket.send_fds(self.socket, [b"%10d" % len(request)], theirs)
            self.socket.sendall(request)
        for end in theirs:
            os.close(end)
        self.started.append(Process(*ours))
        return self.started[-1]

    def close(self):
        for process in self.started:
            process.kill()
        self.socket.close()
        said, _ = self.process.communicate()
        assert self.process.returncode == 0, said


def _fork_on_request(requests):
    """Returns only in a command's process. A process between the two waits for it, and reports its exit code."""
    while True:
        size, ends, _, _ = socket.recv_fds(requests, 10, 3)
        if not size:
            with suppress(ChildProcessError):
                while True:
                    os.wait()
            os._exit(0)
        request = json.loads(requests.recv(int(size), socket.MSG_WAITALL))
        stdout, stderr, status = ends
        if not os.fork():
            requests.close()
            if not (pid := os.fork()):
                os.dup2(stdout, 1)
                os.dup2(stderr, 2)
                for end in ends:
                    os.close(end)
                return request
            os.write(status, b"%10d" % pid)
            os.write(status, b"%10d" % os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
            os._exit(0)
        for end in ends:
            os.close(end)


if __name__ == "__main__":
    gc.disable()
    folders = [import_module(f"loadbook.{folder}") for folder in OURS]
    ours = [found.name for folder in folders for found in pkgutil.walk_packages(folder.__path__, f"{folder.__name__}.")]
    for name in [*THEIRS, *ours]:
        with suppress(ModuleNotFoundError):  # Only ever a saving of time.
            import_module(name)
    runpy.run_path(os.path.join(os.path.dirname(__file__), "savings.py"))["save_time"]()
    gc.freeze()
    sys.argv[1:], environment, code = _fork_on_request(socket.socket(fileno=int(sys.argv[1])))
    gc.enable()
    os.environ.clear()
    os.environ.update(environment)
    exec(code, {"__name__": "__main__"})
