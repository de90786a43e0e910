"""Reports as web pages, each one file that needs no network."""

import itertools
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from reports.rendering.charts import chart_svg
from reports.rendering.document import Document, Passage


@cache
def templates() -> Environment:
    """Those in reports/templates. They escape all text, and a misspelt name is an error."""
    return Environment(
        loader=PackageLoader("reports", "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def document_page(document: Document) -> str:
    """The HTML of a report, with its charts drawn into it."""
    numbers = itertools.count(1)
    template = templates().get_template("report.html")
    return template.render(
        document=document,
        is_passage=lambda part: isinstance(part, Passage),
        svg=lambda chart: Markup(chart_svg(chart, f"chart-{next(numbers)}")),
    )
