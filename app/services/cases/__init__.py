"""A planner's case: a name for one stored system and one stored scenario set, which change together.

The two are ordinary documents, so the API may revise them too, even until they no longer fit each other.
"""

from app.services.cases.reading import (
    LIBRARIES,
    CaseInfo,
    join_documents,
    list_case_jobs,
    list_cases,
    list_versions,
    load_case,
    read_document,
    read_info,
    read_version,
)
from app.services.cases.writing import check_new_case, delete_case, rename_case, revise_case

__all__ = [
    "LIBRARIES",
    "CaseInfo",
    "check_new_case",
    "delete_case",
    "join_documents",
    "list_case_jobs",
    "list_cases",
    "list_versions",
    "load_case",
    "read_document",
    "read_info",
    "read_version",
    "rename_case",
    "revise_case",
]
