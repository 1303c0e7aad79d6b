"""What merw asks of a peer, and what a peer answers."""

from dataclasses import dataclass
from typing import Protocol

Reply = dict[str, object]


class UnavailableError(Exception):
    """The peer cannot run this case here. merw notes that, and goes on."""


@dataclass(frozen=True)
class Request:
    """The first line from merw."""

    peer: str
    width: int
    j: float
    threads: int
    input_bond: float
    input_field: float
    rows: list[int]
    # On the plane, whose width is 0: the exact values, and the error of the energy to reach.
    log_z: float = 0.0
    energy: float = 0.0
    energy_error: float = 0.0


class Peer(Protocol):
    """A library that is set up and tuned for one request."""

    library: str
    precision: str

    def sample(self) -> Reply:
        """Time the work once, and return its result with the seconds."""
