from tests.support.scripted import scripted  # noqa: F401
