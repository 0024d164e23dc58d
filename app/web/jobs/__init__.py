"""The pages of jobs: starting one, watching it, and finding it again."""
