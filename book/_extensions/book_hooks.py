"""Sphinx hooks: launch buttons, alt text, and labs as handouts without their solutions."""

from typing import Any

import nbformat
from myst_nb.core.render import NbElementRenderer

_render_image = NbElementRenderer.render_image


def configure_theme(app: Any, config: Any) -> None:
    """Offer Colab and Binder only once `_config.yml` has the repository's address."""
    options = config.html_theme_options
    options["navbar_persistent"] = []
    options["launch_buttons"] = {}
    if options.get("repository_url"):
        options["use_repository_button"] = True
        options["launch_buttons"] = {
            "binderhub_url": "https://mybinder.org",
            "colab_url": "https://colab.research.google.com",
            "notebook_interface": "jupyterlab",
        }


def hide_solutions(app: Any, page: str, source: list[str]) -> None:
    """Show a lab as nbgrader would release it. `_sources` gets the same text, for download."""
    if not page.startswith("notebooks/labs/") or not source[0].lstrip().startswith("{"):
        return
    from nbgrader.preprocessors import ClearHiddenTests, ClearMarkScheme, ClearSolutions

    lab = nbformat.reads(source[0], as_version=4)
    for step in (ClearSolutions(), ClearHiddenTests(), ClearMarkScheme()):
        lab, _ = step.preprocess(lab, {})
    source[0] = nbformat.writes(lab)


def render_image_with_alt(renderer: Any, data: Any) -> list[Any]:
    """MyST-NB takes a figure's size from its output, but not the alt text that is there too."""
    images = _render_image(renderer, data)
    if alt := data.output_metadata.get(data.mime_type, {}).get("alt"):
        images[0]["alt"] = alt
    return images


def setup(app: Any) -> dict[str, bool]:
    NbElementRenderer.render_image = render_image_with_alt
    app.connect("config-inited", configure_theme)
    app.connect("source-read", hide_solutions)
    return {"parallel_read_safe": True}
