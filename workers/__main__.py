"""The process behind `headrace worker`. With `--with-parent` it stops when its standard input closes."""

import sys

from app.services.backend import open_backend
from app.services.errors import SetupError
from app.services.logs import configure_logging
from app.services.settings import load_settings
from workers.worker import work


def main() -> int:
    try:
        settings = load_settings()
        configure_logging(settings)
        with open_backend(settings) as backend:
            return work(backend, with_parent="--with-parent" in sys.argv)
    except SetupError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1


if __name__ == "__main__":
    sys.exit(main())
