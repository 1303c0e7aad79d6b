"""The memory of this process."""

import resource
from contextlib import suppress
from pathlib import Path


def reset_peak() -> None:
    """Forget the peak so far, where the system can."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def peak_resident_bytes() -> int:
    """Return the most memory that has been resident at once."""
    try:
        status = Path("/proc/self/status").read_text()
    except OSError:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # macOS counts bytes
    return int(status.partition("VmHWM:")[2].split()[0]) << 10
