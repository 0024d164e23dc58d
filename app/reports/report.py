"""A result as one HTML file, which needs no server and no network."""

from base64 import b64encode
from dataclasses import replace
from functools import cache
from hashlib import sha256
from importlib.metadata import version

from jinja2 import Template

from app.reports.assets import PLOTLY, asset
from app.reports.result import Study, account_of
from app.reports.templating import environment

# A report has no list to choose a store or a zone from, so it draws more of them than a page does.
MOST_CHARTS = 12
_STYLES = ("base.css", "charts.css", "account.css")


def report_html(study: Study, name: str | None = None, job_id: str | None = None) -> bytes:
    account = account_of(replace(study, most_charts=MOST_CHARTS), name)
    return _template().render(account=account, job_id=job_id).encode(errors="replace")


@cache
def _template() -> Template:
    # A browser ends a script at the first `</script`, and turns line ends into `\n` before it takes the hash.
    scripts = [
        asset(name).decode().replace("</script", "<\\/script").replace("\r\n", "\n")
        for name in (PLOTLY, "charts.js")
    ]
    hashes = " ".join(f"'sha256-{b64encode(sha256(each.encode()).digest()).decode()}'" for each in scripts)
    return environment(
        scripts=scripts,
        styles="\n".join(asset(name).decode() for name in _STYLES),
        policy=f"default-src 'none'; script-src {hashes}; style-src 'unsafe-inline'; img-src data:",
        version=version("headrace"),
    ).get_template("reports/report.html")
