"""The service's own names and messages, as a page shows them."""

from app.model.checks.wording import printable

_METHODS = {"sddp": "SDDP", "l-shaped": "L-shaped", "extensive": "Extensive form", "mps": "MPS file"}


def words(name: str) -> str:
    """For a name of ours, such as `time_limit`. A user's names are shown as they are."""
    return name[:1].upper() + name[1:].replace("_", " ")


def sentence(message: str) -> str:
    """Messages are written to follow a colon. This makes one stand alone."""
    return message[:1].upper() + message[1:] + ("" if message.endswith((".", "?")) else ".")


def shortened(name: str, longest: int) -> str:
    """In the middle, since the names of a case's copies differ at their ends."""
    if len(name) > longest:
        name = f"{name[: longest // 3]}\N{HORIZONTAL ELLIPSIS}{name[longest // 3 + 1 - longest :]}"
    return printable(name, longest)


def raised(unit: str) -> str:
    """Results and the command line spell units in ASCII."""
    return unit.replace("hm3", "hm³").replace("m3/s", "m³/s")


def method_name(name: str) -> str:
    return _METHODS.get(name) or words(name.replace("-", " "))
