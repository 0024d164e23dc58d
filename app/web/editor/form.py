"""A form as a page shows it: what is typed in it, and each fault beside its control."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from pydantic import TypeAdapter, ValidationError

from app.model.base import Name
from app.model.checks.report import Path
from app.model.faults import Fault, InvalidInputError
from app.web.editor.labels import in_plain_words
from app.web.editor.parts import Part, Place, Reading

_NAME = TypeAdapter(Name)


class Form:
    def __init__(self, posted: Mapping[str, str] | None = None) -> None:
        """With nothing posted, it shows the values that its parts are added with."""
        self.is_posted = posted is not None
        self.texts = dict(posted or {})
        self.parts: dict[str, Part] = {}
        self.faults: dict[str, list[str]] = defaultdict(list)
        """By control."""
        self.summary: list[tuple[Place, str]] = []
        self.elsewhere: list[Fault] = []
        """Faults in what the form does not show."""
        self._old: dict[str, Any] = {}
        self._reading = Reading(self.texts)

    def add(self, name: str, part: Part, value: Any = None) -> None:
        self.parts[name], self._old[name] = part, value
        if not self.is_posted:
            self.texts |= part.write(name, value)

    def read(self, name: str, *path: str | int) -> Any:
        """What is typed in a part, whose faults will come with `path`."""
        part, at = self.parts[name], Path(path or (name,))
        return part.read(self._reading, Place(name, part.label), at, self._old[name])

    def read_name(self, taken: Collection[str], noun: str) -> str | None:
        """The part `name`. None, with a fault, unless it can name something new."""
        name: str | None = self.read("name")
        try:
            _NAME.validate_python(name)
        except ValidationError:
            self.refuse("name", "Name", "must be one line of 1 to 200 characters" if name else "is missing")
            return None
        if name in taken:
            self.refuse("name", "Name", f"is that of another {noun}")
            return None
        return name

    def read_whole(self, name: str) -> Any:
        """For a part that is the whole document."""
        return self.parts[name].read(self._reading, Place(name, ""), (), self._old[name])

    def stands_for(self, control: str, label: str, path: str) -> None:
        """For a control that is no part's."""
        self._reading.places[path] = Place(control, label)

    def refuse(self, control: str, label: str, message: str) -> None:
        self._reading.refused.append((Place(control, label), message))

    def require_readable(self) -> None:
        if self._reading.refused:
            raise InvalidInputError([])

    def show(self, faults: Iterable[Fault]) -> None:
        self.summary = list(self._reading.refused)
        for fault in faults:
            if place := self._place(fault.path):
                self.summary.append((place, in_plain_words(fault.message)))
            else:
                self.elsewhere.append(fault)
        for place, message in self.summary:
            self.faults[place.control].append(message)

    def fault(self, control: str) -> str:
        text = "; ".join(self.faults.get(control, ()))
        return text[:1].upper() + text[1:]

    def has_anything(self, at: str) -> bool:
        """Whether a part holds any text or fault, and so should be seen."""
        used = [*self.faults, *(name for name, text in self.texts.items() if text)]
        return any(name == at or name.startswith(f"{at}.") for name in used)

    def _place(self, path: str) -> Place | None:
        """The control of that very field, or of the nearest one that holds it."""
        ends = [len(path), *reversed([found.start() for found in re.finditer(r"[.\[]", path)])]
        places = self._reading.places
        return next((places[path[:end]] for end in ends if end and path[:end] in places), None)
