"""Sections to one HTML file that needs no network."""

from collections.abc import Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from meltemi._version import __version__
from meltemi.report.blocks import Block, Figure, Section


def render_page(
    title: str,
    sections: Sequence[Section],
    warnings: Sequence[str],
    *,
    assumptions: Sequence[str] = (),
    description: str | None = None,
    synthetic: bool = False,
    settings: Sequence[Block] = (),
) -> str:
    """The page: findings, warnings and assumptions, the sections, then their methods and the `settings`."""
    environment = Environment(
        loader=PackageLoader("meltemi.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["plot_json"] = _plot_json
    return environment.get_template("page.html").render(
        title=title,
        description=description,
        synthetic=synthetic,
        version=__version__,
        warnings=warnings,
        assumptions=assumptions,
        sections=sections,
        findings=[finding for section in sections for finding in section.findings],
        methods=list(dict.fromkeys(method for section in sections for method in section.methods)),
        settings=settings,
        plotly=Markup(get_plotlyjs()),
    )


def _plot_json(figure: Figure) -> Markup:
    """JSON that cannot close the script element that holds it."""
    return Markup(figure.plot.to_json().replace("<", "\\u003c"))
