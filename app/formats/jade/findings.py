"""What an import has to tell the user."""

from collections import Counter
from dataclasses import dataclass, field

from app.model.faults import Fault, InvalidInputError

# One slip, such as decimal commas, can spoil thousands of cells in the same way.
FAULTS_PER_COLUMN = 10


@dataclass
class Findings:
    notes: list[str] = field(default_factory=list)
    _faults: dict[Fault, tuple[str, str]] = field(default_factory=dict)

    def fault(self, file: str, message: str, line: int | None = None, column: str = "") -> None:
        self._faults[Fault(path=place(file, line, column), message=message)] = (file, column)

    def raise_faults(self) -> None:
        seen: Counter[tuple[str, str]] = Counter()
        faults = []
        for fault, source in self._faults.items():
            seen[source] += 1
            if seen[source] <= FAULTS_PER_COLUMN:
                faults.append(fault)
        for (file, column), count in seen.items():
            if count > FAULTS_PER_COLUMN:
                more = f"has {count - FAULTS_PER_COLUMN} more faults"
                faults.append(Fault(path=place(file, None, column), message=more))
        if faults:
            raise InvalidInputError(faults)


def place(file: str, line: int | None = None, column: str = "") -> str:
    return ", ".join(filter(None, [file, f"line {line}" if line else "", column and f"column {column}"]))
