"""The service's own names and messages, as a page shows them."""


def words(name: str) -> str:
    """For a name of ours, such as `time_limit`. A user's names are shown as they are."""
    return name[:1].upper() + name[1:].replace("_", " ")


def sentence(message: str) -> str:
    """Messages are written to follow a colon. This makes one stand alone."""
    return message[:1].upper() + message[1:] + ("" if message.endswith((".", "?")) else ".")
