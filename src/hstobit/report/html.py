"""Render a self-contained HTML page from one of the templates."""

import base64
from typing import Any

import jinja2


def render_template(template: str, **context: Any) -> str:
    """Fill in the named file of `templates/` with those variables.

    Text is escaped, and a variable that the template needs and lacks is an error. Templates embed
    the bytes of an image with the filter `base64`.
    """
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("hstobit.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    return environment.get_template(template).render(context)
