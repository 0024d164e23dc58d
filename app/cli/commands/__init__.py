"""Each command's name, flags and help. It imports its work when it runs, so that `--help` is quick."""
