"""YAML without its traps.

Only decimal numbers, true, false and null are anything but text, and even they stay text as a key or where
a case expects a name. So `no`, `1:30` and `zone: 007` mean what they say, and `1e6` is a number.
"""

import re
from itertools import pairwise
from typing import Any

import yaml
from pydantic import BaseModel

from app.formats.syntax import DEEPEST, TOO_DEEP, error_after, fault_at, whole_number
from app.model.case import Case
from app.model.checks.report import MOST_FAULTS, Path, spelled
from app.model.checks.schema import Shape
from app.model.checks.wording import printable
from app.model.faults import Fault, InvalidInputError
from app.model.scenario_set import ScenarioSet
from app.model.system import System

MOST_COPIED_VALUES = 1_000_000
_PLAIN, _TEXT, _LIST, _FIELDS = "?", *(f"tag:yaml.org,2002:{kind}" for kind in ("str", "seq", "map"))
_NUMBER = re.compile(r"[-+]?(?:\.[0-9]++|[0-9]++(?:\.[0-9]*+)?)(?:[eE][-+]?[0-9]++)?\Z")
_NOT_FINITE = re.compile(r"[-+]?\.(?:inf|nan)\Z", re.IGNORECASE)
_NULLS = ("", "~", "null", "Null", "NULL")
_TRUTHS = {"true": True, "True": True, "TRUE": True, "false": False, "False": False, "FALSE": False}


class _Request(BaseModel):
    case: Case


_ANY_DOCUMENT = Shape(Case | System | ScenarioSet | _Request)
# The bindings to libyaml are many times faster, but PyYAML can be built without them.
_BaseLoader: Any = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_BaseDumper: Any = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


class _Loader(_BaseLoader):  # type: ignore[misc]
    def resolve(self, kind: type, value: str, implicit: Any) -> str:
        if kind is yaml.ScalarNode:
            return _PLAIN if implicit[0] else _TEXT
        return _LIST if kind is yaml.SequenceNode else _FIELDS


def load_yaml(text: str) -> object:
    if stray := yaml.reader.Reader.NON_PRINTABLE.search(text):
        raise error_after(text[: stray.start()], f"YAML cannot hold the character {printable(stray[0])}")
    try:
        _check_size(text)
        root = yaml.compose(text, _Loader)
    except yaml.MarkedYAMLError as error:
        raise InvalidInputError([_syntax_fault(error, text)]) from None
    builder = _Builder()
    document = None if root is None else builder.build(root, _ANY_DOCUMENT, ())
    if builder.faults:
        raise InvalidInputError(builder.faults)
    return document


def _fault(mark: Any, message: str, path: Path = ()) -> Fault:
    return fault_at(mark.line + 1, mark.column + 1, message, spelled(path))


def _syntax_fault(error: yaml.MarkedYAMLError, text: str) -> Fault:
    mark = error.problem_mark or error.context_mark
    problem = f"{error.context}, {error.problem}" if error.context else str(error.problem)
    if error.context_mark and mark and error.context_mark.line != mark.line:
        problem += f" (it began on line {error.context_mark.line + 1})"
    lines = text.split("\n")[: mark.line + 1] if mark else [""]
    if re.match(r" *\t", lines[-1]):
        problem = "indent with spaces, not tabs"
    elif any("\xa0" in line for line in lines[-2:]):
        problem += "; this line or the one before has a no-break space"
    elif mark and "cannot start any token" in problem:
        problem = (
            f"a value cannot start with {lines[-1][mark.column : mark.column + 1]} unless it is in quotes"
        )
    return _fault(mark, f"not valid YAML: {printable(problem)}")


def _check_size(text: str) -> None:
    """Measures the document first, since building deep nests or aliases of aliases could crash."""
    size = copied = 0
    sizes: dict[str | None, int] = {}
    unfinished: list[tuple[str | None, int]] = []
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.ScalarEvent):
            sizes[event.anchor] = 1 + len(event.value) // 20
            size += sizes[event.anchor]
        elif isinstance(event, yaml.CollectionStartEvent):
            unfinished.append((event.anchor, size))
            size += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = unfinished.pop()
            sizes[anchor] = size - before
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in sizes:
                raise _error(event, f"*{event.anchor} must come after all that &{event.anchor} marks")
            size, copied = size + sizes[event.anchor], copied + sizes[event.anchor]
        if len(unfinished) > DEEPEST:
            raise _error(event, TOO_DEEP)
        if copied > MOST_COPIED_VALUES:
            raise _error(event, f"aliases repeat more than {MOST_COPIED_VALUES:,} values")


def _error(where: yaml.Event | yaml.Node, message: str) -> InvalidInputError:
    return InvalidInputError([_fault(where.start_mark, printable(message))])


class _Builder:
    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self._depth = 0

    def build(self, node: yaml.Node, shape: Shape | None, path: Path) -> Any:
        if node.tag == _PLAIN and isinstance(node, yaml.ScalarNode):
            return _plain(node.value, shape is not None and shape.is_text)
        if node.tag == _TEXT and isinstance(node, yaml.ScalarNode):
            return node.value
        if self._depth >= DEEPEST:  # aliases nest deeper than the text does
            raise _error(node, TOO_DEEP)
        self._depth += 1
        built = self._collection(node, shape, path)
        self._depth -= 1
        return built

    def _collection(self, node: yaml.Node, shape: Shape | None, path: Path) -> Any:
        if split := _split_number(node):
            written = f"{split[0].value},{split[1].value}"
            message = (
                f"{written} reads as two values; write a number as in 1234.5, or put a space after the comma"
            )
            self._report(split[0], message, path)
        if node.tag == _LIST and isinstance(node, yaml.SequenceNode):
            entry = shape and shape.list_entry
            return [self.build(part, entry, (*path, number)) for number, part in enumerate(node.value)]
        if node.tag == _FIELDS and isinstance(node, yaml.MappingNode):
            return self._fields(node, shape, path)
        self._report(node, f"the tag {printable(node.tag)} is not supported; leave it out", path)
        return None

    def _fields(self, node: yaml.Node, shape: Shape | None, path: Path) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        lines: dict[tuple[str, bool], int] = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                self._report(key, "a key must be a name, not a list or a set of fields", path)
                continue
            name, merges = key.value, (key.value, key.tag) == ("<<", _PLAIN)
            if (name, merges) in lines:
                self._report(
                    key, f"is given more than once, first on line {lines[name, merges]}", (*path, name)
                )
            lines.setdefault((name, merges), key.start_mark.line + 1)
            if merges:
                fields = self._merged(value, shape, path) | fields
            else:
                fields[name] = self.build(value, shape and shape.child(name), (*path, name))
        return fields

    def _merged(self, node: yaml.Node, shape: Shape | None, path: Path) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for source in reversed(node.value) if isinstance(node, yaml.SequenceNode) else [node]:
            if isinstance(source, yaml.MappingNode):
                fields.update(self.build(source, shape, path) or {})
            else:
                self._report(source, "<< takes a set of fields, or a list of them", path)
        return fields

    def _report(self, node: yaml.Node, message: str, path: Path) -> None:
        if len(self.faults) < MOST_FAULTS:
            self.faults.append(_fault(node.start_mark, message, path))


def _split_number(node: yaml.Node) -> tuple[yaml.Node, yaml.Node] | None:
    """A decimal comma or a thousands mark, as in `[1,5, 2,5]` and `{cost: 1,5}`. `[1,5,2,5]` is a list."""
    if not getattr(node, "flow_style", False):
        return None
    is_list = isinstance(node, yaml.SequenceNode)
    parts = node.value if is_list else [part for pair in node.value for part in pair]
    tight, is_spaced = [], not is_list
    for left, right in pairwise(parts):
        if left.end_mark.line != right.start_mark.line or {left.tag, right.tag} != {_PLAIN}:
            continue
        if right.start_mark.column - left.end_mark.column > 1:
            is_spaced = True
        elif _NUMBER.match(left.value) and right.value[:1].isdigit() and _NUMBER.match(right.value):
            tight.append((left, right))
    if not is_list:
        alone = [key for key, value in node.value if value.value == ""]
        tight = [pair for pair in tight if pair[1] in alone]
    return tight[0] if tight and is_spaced else None


def _plain(text: str, is_text: bool) -> object:
    if text in _NULLS:
        return None
    if is_text:
        return text
    if _NUMBER.match(text):
        return whole_number(text) if text.lstrip("+-").isdigit() else float(text)
    return float(text.replace(".", "")) if _NOT_FINITE.match(text) else _TRUTHS.get(text, text)


class _Dumper(_BaseDumper):  # type: ignore[misc]
    """Quotes text that either this reader or one of YAML 1.1 would take for something else."""

    def ignore_aliases(self, data: object) -> bool:
        return True


def _represent_list(dumper: Any, entries: list[object]) -> Any:
    one_line = not any(isinstance(entry, dict) for entry in entries)
    return dumper.represent_sequence(_LIST, entries, flow_style=one_line)


_Dumper.add_representer(list, _represent_list)
_Dumper.add_implicit_resolver("tag:yaml.org,2002:float", _NUMBER, list("+-.0123456789"))
_Dumper.add_implicit_resolver("tag:yaml.org,2002:float", _NOT_FINITE, list("+-."))


def dump_yaml(document: object) -> str:
    return str(yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=2**30))
