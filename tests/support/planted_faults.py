"""Faults, as Python for a command to run first: its `before`."""

import shutil
import subprocess

import psutil
import pytest

KILL = "os.kill(os.getpid(), signal.SIGKILL)"


def planted(module, function, fault):
    """Runs `fault` on entering a function."""
    return f"""
import errno, functools, importlib, os, pathlib, signal, time
module = importlib.import_module("loadbook.{module}")
real = getattr(module, "{function}")
@functools.wraps(real)
def faulty(*arguments, **keywords):
    {fault}
    return real(*arguments, **keywords)
setattr(module, "{function}", faulty)
"""


def pause(reached, go_on):
    """A fault that makes one file, and waits for the test to make the other."""
    wait = f"[time.sleep(0.05) for _ in range(2400) if not os.path.exists({str(go_on)!r})]"
    return f"pathlib.Path({str(reached)!r}).touch(); {wait}"


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def own_mounts():
    """Lets a forked command mount disks that only it sees."""
    private = ["unshare", "--map-root-user", "--mount", "true"]
    if not shutil.which("unshare") or subprocess.run(private, capture_output=True).returncode:
        pytest.skip("needs `unshare`, to mount a disk of its own")
    return """
import ctypes, os, pathlib, subprocess
maps = {"setgroups": "deny", "uid_map": f"0 {os.getuid()} 1", "gid_map": f"0 {os.getgid()} 1"}
assert ctypes.CDLL(None).unshare(0x10000000 | 0x20000) == 0  # CLONE_NEWUSER and CLONE_NEWNS
for name, text in maps.items():
    pathlib.Path("/proc/self", name).write_text(text)
def mount(*arguments):
    subprocess.run(["mount", *arguments], check=True)
"""
