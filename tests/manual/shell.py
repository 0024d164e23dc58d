"""A real bash, whose `headrace` is answered by this process: a new one would spend a second on imports."""

import os
import shutil
import socket
import subprocess

from typer.testing import CliRunner

from app.cli.main import cli
from tests.support.machine import require

PRELUDE = r"""
set -o errexit -o nounset -o pipefail -o allexport
trap 'env -0 > "$SCRATCH/variables"' EXIT
curl() { command curl -q --fail --max-time 120 "$@"; }
headrace() {
    { printf '%s\0' "$@"; echo; } >&$CHANNEL
    read -r status <&$CHANNEL
    cat "$SCRATCH/stdout"
    cat "$SCRATCH/stderr" >&2
    return $status
}
"""


class Shell:
    """Keeps its variables from one script to the next. It inherits no proxy and no setting."""

    def __init__(self, scratch):
        self.scratch = scratch
        self.variables = {"PATH": os.environ["PATH"], "SCRATCH": str(scratch)}

    def run(self, script):
        """Gives the exit code, and all that was printed."""
        for tool in ("bash", *(name for name in ("curl", "jq") if f"{name} " in script)):
            require(shutil.which(tool), f"there is no {tool}")
        ours, theirs = socket.socketpair()
        with ours, theirs, (self.scratch / "printed").open("w") as printed:
            bash = subprocess.Popen(
                ["bash", "-c", PRELUDE + script],
                env=self.variables | {"CHANNEL": str(theirs.fileno())},
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=printed,
                stderr=printed,
            )
            theirs.close()
            try:
                self._answer(ours)
            finally:
                ours.close()
                bash.wait()
        pairs = self._read("variables").split("\0")[:-1]
        self.variables = dict(pair.split("=", 1) for pair in pairs)
        return bash.returncode, self._read("printed")

    def _answer(self, channel):
        with channel.makefile(encoding="utf-8") as requests:
            for request in requests:
                done = CliRunner().invoke(cli, request.split("\0")[:-1], catch_exceptions=False)
                (self.scratch / "stdout").write_bytes(done.stdout_bytes)
                (self.scratch / "stderr").write_bytes(done.stderr_bytes)
                channel.sendall(b"%d\n" % done.exit_code)

    def _read(self, name):
        return (self.scratch / name).read_text(encoding="utf-8")
