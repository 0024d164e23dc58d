"""Changes to a case that reach into several of its parts. They work on its JSON data, in place."""

from typing import Any

Document = dict[str, Any]
