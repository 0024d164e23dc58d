"""The arguments that the seeded examples share."""

from app.model.faults import Fault, InvalidInputError

MOST_SCENARIOS = 1000


def check_arguments(scenarios: int, seed: int) -> None:
    faults = []
    if not 1 <= scenarios <= MOST_SCENARIOS:
        faults.append(Fault(path="scenarios", message=f"must be between 1 and {MOST_SCENARIOS}"))
    if seed < 0:
        faults.append(Fault(path="seed", message="must be at least 0"))
    if faults:
        raise InvalidInputError(faults)
