"""Plotly's script, made to start only what the charts use.

As it loads, it sets up every kind of trace, maps and 3D among them. That takes most of the time before a
first chart. Lines are part of its core, so bars are the one kind that is needed besides.
"""

import re

_BAR_MODULE = re.compile(rb'moduleType:"trace",name:"bar".{0,600}?;var ([\w$]+)=')
_ALL_MODULES = re.compile(rb"\.register\(\[((?:[\w$]+\(\),){30,}[\w$]+\(\))\]\)")


def with_lines_and_bars_only(script: bytes) -> bytes:
    """A version that is laid out in another way is left as it is."""
    bar, registered = _BAR_MODULE.search(script), _ALL_MODULES.search(script)
    if not (bar and registered and bar[1] + b"()" in registered[1].split(b",")):
        return script
    return script[: registered.start(1)] + bar[1] + b"()" + script[registered.end(1) :]
