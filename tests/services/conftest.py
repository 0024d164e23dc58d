from tests.support.replans import site  # noqa: F401
from tests.support.servers import database, database_url, throwaway_postgres  # noqa: F401
