"""The manual's pages, taken apart."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = ["README.md", *sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob("docs/**/*.md"))]


class Block(NamedTuple):
    language: str
    file: str
    text: str


@cache
def _tokens(page):
    return MarkdownIt().enable("table").parse((ROOT / page).read_text(encoding="utf-8"))


def _inline(page):
    return [child for token in _tokens(page) for child in token.children or ()]


def blocks(page):
    """An indented block has no language, like a bare fence."""
    found = [token for token in _tokens(page) if token.type in ("fence", "code_block")]
    return [Block(*token.info.partition(" ")[::2], token.content) for token in found]


def quoted(page):
    return [token.content for token in _inline(page) if token.type == "code_inline"]


def links(page):
    tokens = [*_tokens(page), *_inline(page)]
    html = "".join(token.content for token in tokens if token.type.startswith("html"))
    marked = [token.attrs[key] for token in tokens for key in ("href", "src") if key in token.attrs]
    return marked + re.findall(r'(?:href|src)="([^"]+)"', html)


def anchors(page):
    """As GitHub makes them."""
    tokens = _tokens(page)
    titles = [tokens[place + 1].content for place, each in enumerate(tokens) if each.type == "heading_open"]
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}
