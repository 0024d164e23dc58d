"""The service's own names and messages, as a page shows them."""

_METHODS = {"sddp": "SDDP", "l-shaped": "L-shaped", "extensive": "Extensive form", "mps": "MPS file"}


def words(name: str) -> str:
    """For a name of ours, such as `time_limit`. A user's names are shown as they are."""
    return name[:1].upper() + name[1:].replace("_", " ")


def sentence(message: str) -> str:
    """Messages are written to follow a colon. This makes one stand alone."""
    return message[:1].upper() + message[1:] + ("" if message.endswith((".", "?")) else ".")


def method_name(name: str) -> str:
    return _METHODS.get(name) or words(name.replace("-", " "))
