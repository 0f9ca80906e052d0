"""What every page is built from: templates and embedded figures.

A page is a module with ``page(result, units) -> str`` that calls ``render``. Its template extends
``base.html`` and fills the block ``body``; ``parts.html`` has macros for warnings, headline
figures and a case file. A ``Table``, an embedded figure and the sections of a rating are
shown with a plain ``{{ name }}``. Every other value is escaped.
"""

import hashlib
import io
from functools import partial
from typing import Any
from xml.etree import ElementTree

import jinja2
from markupsafe import Markup
from matplotlib import rc_context
from matplotlib.figure import Figure

from stx_model.rating.result import Notice
from stx_model.report.plots.style import any_letters
from stx_model.report.wording.tables import Table
from stx_model.suggestions import plain
from stx_model.units.display import UnitSystem, format_value, unit_label


def _shown(value: Any) -> Any:
    return render("table.html", table=value) if isinstance(value, Table) else value


_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("stx_model.report.pages"),
    autoescape=True,
    finalize=_shown,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= {"plain": plain, "worded": Notice.text}


def render(template: str, units: UnitSystem = "si", **values: Any) -> Markup:
    """Fill in a template. One that extends ``base.html`` needs ``title``, ``kind`` and ``version``.

    Templates also get ``units``, ``show(value, kind)`` for an SI value with its unit, and
    ``unit(kind)``.
    """
    helpers = {
        "show": partial(format_value, system=units),
        "unit": partial(unit_label, system=units),
    }
    return Markup(_TEMPLATES.get_template(template).render(units=units, **helpers, **values))


def embed(figure: Figure, caption: str) -> Markup:
    """A matplotlib figure as inline SVG, over its caption."""
    drawn = io.BytesIO()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "stx"}), any_letters():
        figure.savefig(drawn, format="svg", metadata={"Date": None})
    return render("figure.html", svg=_inline(drawn.getvalue(), caption), caption=caption)


def _inline(document: bytes, label: str) -> Markup:
    """An SVG file as an element whose ids and styles cannot reach another on the page."""
    root = ElementTree.fromstring(document)
    prefix = f"f{hashlib.sha256(document).hexdigest()[:6]}"
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element[:] = [x for x in element if not x.tag.endswith(("}metadata", "}style"))]
        attributes = {key.rpartition("}")[2]: value for key, value in element.items()}
        if "id" in attributes:
            attributes["id"] = prefix + attributes["id"]
        if attributes.get("href", "").startswith("#"):
            attributes["href"] = f"#{prefix}{attributes['href'][1:]}"
        element.attrib = {k: x.replace("url(#", f"url(#{prefix}") for k, x in attributes.items()}
    del root.attrib["width"], root.attrib["height"]
    root.attrib |= {"class": "plot", "role": "img", "aria-label": plain(label)}
    return Markup(ElementTree.tostring(root, encoding="unicode"))
