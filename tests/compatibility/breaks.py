"""Lists the changes between two JSON Schemas, or two OpenAPI documents, that would break a user."""

import math

LOWER = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
UPPER = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
NESTED = ("items", "additionalProperties", "propertyNames", "contentSchema")


class Change:
    """What users send must still be taken, and mean the same. What they read must still be there."""

    def __init__(self, old_root, new_root, *, is_sent):
        self.old_root, self.new_root, self.is_sent = old_root, new_root, is_sent
        self.known = {}

    def breaks(self, old, new, where):
        if self.is_sent and "default" in old and old["default"] != new.get("default"):
            return [f"{where}: the default was {old['default']!r}"]
        olds, news = alternatives(old, self.old_root), alternatives(new, self.new_root)
        if not self.is_sent and may_be_null(news) and not may_be_null(olds):
            return [f"{where}: may now be null"]
        found = []
        for each in olds:
            found += min((self._remembered(each, other, where) for other in news), key=_distance)
        return found

    def _remembered(self, old, new, where):
        pair = id(old), id(new)
        if pair not in self.known:
            self.known[pair] = []  # which ends a recursion
            self.known[pair] = list(self._compare(old, new, where))
        return self.known[pair]

    def _compare(self, old, new, where):
        if old.get("type") != new.get("type") and not (self.is_sent and _is_wider(old, new)):
            yield f"{where}: the type was {old.get('type')}"
            return
        if values(new) is not None and (lost := (values(old) or {"any value"}) - values(new)):
            yield f"{where}: {', '.join(sorted(lost))} is gone"
        if self.is_sent:
            yield from _tightened(old, new, where)
        yield from self._fields(old, new, where)
        for key in NESTED:
            if isinstance(old.get(key), dict):
                inner = new.get(key, {})
                yield from (
                    self.breaks(old[key], inner, f"{where}[]") if inner is not False else [f"{where}: closed"]
                )

    def _fields(self, old, new, where):
        for key in ("properties", "patternProperties"):
            for name, field in old.get(key, {}).items():
                if name in new.get(key, {}):
                    yield from self.breaks(field, new[key][name], f"{where}.{name}")
                else:
                    yield f"{where}.{name}: is gone"
        before, now = set(old.get("required", ())), set(new.get("required", ()))
        for name in sorted(now - before if self.is_sent else (before - now) & set(new.get("properties", ()))):
            yield f"{where}.{name}: " + ("is now required" if self.is_sent else "may now be absent")


def _distance(found):
    """Of several alternatives, the one of the same type with the fewest breaks is the heir."""
    return any(": the type was" in each for each in found), len(found)


def alternatives(schema, root):
    if "$ref" in schema:
        target = root
        for key in schema["$ref"].split("/")[1:]:
            target = target[key]
        return alternatives(target, root)
    options = schema.get("anyOf") or schema.get("oneOf")
    return [each for option in options for each in alternatives(option, root)] if options else [schema]


def may_be_null(options):
    return any(each.get("type") == "null" for each in options)


def values(schema):
    listed = [schema["const"]] if "const" in schema else schema.get("enum")
    return None if listed is None else set(map(repr, listed))


def _is_wider(old, new):
    return "type" not in new or (old.get("type"), new["type"]) == ("integer", "number")


def _tightened(old, new, where):
    raised = [key for key in LOWER if new.get(key, -math.inf) > old.get(key, -math.inf)]
    lowered = [key for key in UPPER if new.get(key, math.inf) < old.get(key, math.inf)]
    changed = [key for key in ("pattern", "format") if key in new and new[key] != old.get(key)]
    if new.get("additionalProperties") is False and old.get("additionalProperties", True) is True:
        changed.append("additionalProperties")
    return [f"{where}: {key} is tighter" for key in raised + lowered + changed]


def schema_breaks(old, new, name):
    """Of something that users send."""
    return Change(old, new, is_sent=True).breaks(old, new, name)


def api_breaks(old, new):
    sent, read = Change(old, new, is_sent=True), Change(old, new, is_sent=False)
    found = []
    for path, item in old["paths"].items():
        for verb, before in item.items():
            where, now = f"{verb.upper()} {path}", new["paths"].get(path, {}).get(verb)
            found += [f"{where}: is gone"] if now is None else _route_breaks(before, now, where, sent, read)
    return found


def _route_breaks(before, now, where, sent, read):
    # Generated clients take their functions' names from the operation's id.
    yield from (
        f"{where}: {key} changed" for key in ("operationId", "x-role") if before.get(key) != now.get(key)
    )
    # Its own memory, since it knows schemas by their identity and these two do not last.
    inputs = Change(sent.old_root, sent.new_root, is_sent=True)
    yield from inputs.breaks(_parameters(before), _parameters(now), where)
    yield from _content_breaks(
        before.get("requestBody", {}), now.get("requestBody", {}), f"{where} body", sent
    )
    if now.get("requestBody", {}).get("required") and not before.get("requestBody", {}).get("required"):
        yield f"{where} body: is now required"
    for status, answer in before["responses"].items():
        if status not in now["responses"]:
            yield f"{where} {status}: is gone"
            continue
        yield from _content_breaks(answer, now["responses"][status], f"{where} {status}", read)
        lost = set(answer.get("headers", ())) - set(now["responses"][status].get("headers", ()))
        yield from (f"{where} {status} {header}: is gone" for header in sorted(lost))


def _parameters(operation):
    listed = operation.get("parameters", ())
    return {
        "properties": {each["name"]: each["schema"] for each in listed},
        "required": [each["name"] for each in listed if each.get("required")],
    }


def _content_breaks(before, now, where, change):
    for media_type, content in before.get("content", {}).items():
        if media_type not in now.get("content", {}):
            yield f"{where} {media_type}: is gone"
        elif "schema" in content:
            yield from change.breaks(content["schema"], now["content"][media_type].get("schema", {}), where)
