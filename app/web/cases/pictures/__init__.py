"""A case's series and scenarios as charts, and in words. Nothing is sampled, as that takes a worker."""
