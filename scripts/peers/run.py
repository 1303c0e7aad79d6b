"""Speak for one peer on stdin and stdout. README.md gives the protocol."""

import importlib
import json
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import memory
from protocol import Peer, Reply, Request, UnavailableError

SYSTEM_PYTHON = "/usr/bin/python3"
SMALLEST_WIDTH = 8
# Only the module of the peer that is asked for is imported.
PEERS = {
    "numpy": ("numpy_peer", "NumpyPeer"),
    "numpy-system": ("numpy_peer", "NumpyPeer"),
    "qsim": ("qsim_peer", "QsimPeer"),
    "qulacs": ("qulacs_peer", "QulacsPeer"),
    "scipy": ("solver_peer", "SolverPeer"),
    "primme": ("solver_peer", "SolverPeer"),
}


def become_system_python(line: str, stdout: int) -> None:
    """Start again under the system's Python, which borrows threadpoolctl from this one."""
    try:
        subprocess.run([SYSTEM_PYTHON, "-sc", "import numpy"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError) as error:
        reason = f"{SYSTEM_PYTHON} has no NumPy: on Debian, apt install python3-numpy"
        raise UnavailableError(reason) from error
    packages = Path(str(importlib.import_module("threadpoolctl").__file__)).parent
    os.dup2(stdout, 1)
    os.execv(SYSTEM_PYTHON, [SYSTEM_PYTHON, "-s", __file__, line, str(packages)])


def start(request: Request) -> Peer:
    """Set up and tune the peer."""
    if request.peer not in PEERS:
        raise ValueError(f"unknown peer {request.peer}: use {', '.join(PEERS)}")
    if 0 < request.width < SMALLEST_WIDTH:
        raise UnavailableError(f"the peers start at width {SMALLEST_WIDTH}")
    module, name = PEERS[request.peer] if request.width else ("corner_peer", "CornerPeer")
    peer: Peer = getattr(importlib.import_module(module), name)(request)
    return peer


def answers(stdout: int) -> Iterator[Reply]:
    """Answer the request, and then each further line with a sample."""
    restarted = len(sys.argv) > 1
    # Reading unbuffered leaves the later lines for the system's Python.
    line = sys.argv[1] if restarted else os.fdopen(0, "rb", 0, closefd=False).readline().decode()
    request = Request(**json.loads(line))
    if restarted:
        sys.path.append(sys.argv[2])
    elif request.peer == "numpy-system":
        become_system_python(line, stdout)
    peer = start(request)
    yield {"library": peer.library, "precision": peer.precision}
    memory.reset_peak()
    for _ in sys.stdin:
        yield peer.sample() | {"peak_resident_bytes": memory.peak_resident_bytes()}


def describe(error: Exception) -> str:
    """Word an error for merw."""
    if isinstance(error, ModuleNotFoundError):
        return f"unavailable: {error.name} is not installed"
    if isinstance(error, UnavailableError | MemoryError):
        return f"unavailable: {str(error) or 'out of memory'}"
    return f"{type(error).__name__}: {error}"


def main() -> None:
    """Keep stdout for the replies: whatever a library prints goes to stderr."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    with os.fdopen(os.dup(1), "w", buffering=1) as stdout:
        os.dup2(2, 1)
        try:
            for reply in answers(stdout.fileno()):
                print(json.dumps(reply, allow_nan=False), file=stdout)
        except Exception as error:  # noqa: BLE001 - merw records it as the failure of the case
            print(json.dumps({"error": describe(error)}), file=stdout)


if __name__ == "__main__":
    main()
