"""Fills in a page's form as a browser would."""

from html.parser import HTMLParser


class _Forms(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.forms, self._open = [], None
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.forms.append((given.get("action"), {}))
        elif tag == "input" and given.get("type") != "file":
            if given.get("type") != "checkbox" or "checked" in given:
                self.forms[-1][1][given["name"]] = given.get("value") or ""
        elif tag in ("select", "textarea"):
            self._open = tag, given["name"]
        elif tag == "option" and self._open:
            fields, name = self.forms[-1][1], self._open[1]
            if "selected" in given or name not in fields:
                fields[name] = given["value"] or ""

    def handle_data(self, data):
        if self._open and self._open[0] == "textarea":
            self.forms[-1][1][self._open[1]] = data.removeprefix("\n").replace("\n", "\r\n")

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self._open = None


def fields_of(text):
    """What the form that posts to its own page would send."""
    return next(fields for action, fields in _Forms(text).forms if action is None and "form_token" in fields)


def send(visitor, page, changes=None, files=None):
    """`page` is an address or a response. A change to None takes the control away."""
    page = visitor.get(page) if isinstance(page, str) else page
    fields = fields_of(page.text) | (changes or {})
    sent = {name: value for name, value in fields.items() if value is not None}
    return visitor.post(page.url, data=sent, files=files)


def fault_beside(response, control):
    return response.text.partition(f'id="notes-{control}"')[2].partition("</div>")[0]
