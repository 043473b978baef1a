"""The report, as one HTML page beside its figures."""

import re
from collections.abc import Sequence
from importlib.metadata import version
from typing import get_args

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from evaclab.papers.findings import Section
from evaclab.papers.paper import READINGS
from evaclab.papers.verdicts import FEWEST_RUNS, TOLERANCE, Verdict
from evaclab.plots.panels import SUBSCRIPT


def report(sections: Sequence[Section], *, quick: bool) -> str:
    pages = Environment(
        loader=PackageLoader("evaclab.papers", "."), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    pages.filters["typeset"] = _typeset
    return pages.get_template("report.html").render(
        sections=sections,
        quick=quick,
        version=version("evaclab"),
        verdicts=get_args(Verdict),
        tolerance=f"{TOLERANCE:.0%}",
        fewest_runs=FEWEST_RUNS,
        readings=READINGS,
    )


def _typeset(text: str) -> Markup:
    marked = SUBSCRIPT.sub(r"\1<sub>\2</sub>", str(escape(text)))
    return Markup(re.sub(r"\bdoi:(10\.[\w./-]*\w)", r'<a href="https://doi.org/\1">doi:\1</a>', marked))
