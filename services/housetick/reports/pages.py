"""Writing a report as one HTML page. Users' text in it stays text."""

from pathlib import Path

from jinja2 import Environment, StrictUndefined

from housetick.reports.writing import replacing


def render_page(path: Path, template: Path, /, **values: object) -> None:
    source = template.read_text(encoding="utf-8")
    html = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True).from_string(source).render(values)
    with replacing(path) as scratch:
        scratch.write_text(html, encoding="utf-8")
