"""Policies as files, and `headrace decide`."""

import json
from pathlib import Path

from app.cli.files import replacing, unwritable, write_result
from app.cli.summary import print_summary
from app.formats.case import read_document
from app.model.faults import InvalidInputError
from app.model.policy import Policy
from app.planning.policies.deciding import decision_case, parse_decision
from app.planning.policies.documents import parse_policy
from app.planning.registry import SIMULATE, admit


def read_policy(path: Path, flag: str) -> Policy:
    try:
        return parse_policy(read_document(path))
    except InvalidInputError as error:
        raise error.under(flag) from None


def write_policy(document: object, out: Path) -> None:
    with replacing(out) as path:
        path.write_text(json.dumps(document, separators=(",", ":")) + "\n", encoding="utf-8")


def decide(policy_file: Path, question: Path, out: Path | None) -> None:
    if out and (faults := unwritable(out, "--out", policy_file, question)):
        raise InvalidInputError(faults)
    policy = read_policy(policy_file, "POLICY")
    case = decision_case(policy, parse_decision(read_document(question)))
    admission = admit(case, SIMULATE, {}, policy)
    from app.planning.run import run  # a slow import, which bad input need not wait for

    result = run(case, admission).result
    try:
        if out:
            write_result(result, out)
    finally:
        print_summary(result, case)
