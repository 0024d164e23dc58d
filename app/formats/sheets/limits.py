"""How much a file may hold once it is unpacked."""

from dataclasses import dataclass

from app.model.checks.wording import printable
from app.model.faults import Fault, InvalidInputError

MOST_BYTES = 256 * 2**20
MOST_CELLS = 10_000_000
MOST_FILES = 2_000


def refusal(file: str, message: str) -> InvalidInputError:
    return InvalidInputError([Fault(path=printable(file, 200), message=message)])


@dataclass
class Allowance:
    """What is left of the limits. The files of an archive share one."""

    bytes: int = MOST_BYTES
    cells: int = MOST_CELLS

    def take_bytes(self, count: int, file: str) -> None:
        self.bytes -= count
        if self.bytes < 0:
            raise refusal(file, f"unpacks to more than the limit of {MOST_BYTES // 2**20} MB")

    def take_cells(self, count: int, file: str) -> None:
        self.cells -= count
        if self.cells < 0:
            raise refusal(file, f"has more than the limit of {MOST_CELLS:,} cells")
