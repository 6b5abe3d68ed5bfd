"""Writing a report as one HTML page."""

from pathlib import Path

from jinja2 import Environment, StrictUndefined

from housetick.reports.writing import replacing


def render_page(path: Path, template: Path, /, **values: object) -> None:
    """Fill in a Jinja template, and write the page to `path`. Every value is escaped, so users' text stays text."""
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    template_text = template.read_text(encoding="utf-8")
    html = environment.from_string(template_text).render(values)
    with replacing(path) as scratch:
        scratch.write_text(html, encoding="utf-8")
