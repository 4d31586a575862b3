"""Sphinx's settings. tools/book/site.py lays out the sources that they apply to."""

import re
from typing import Any

from docutils import nodes
from sphinx import addnodes

project = html_title = "treerb-lite"
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx.ext.viewcode",
]
exclude_patterns = ["_doctrees"]

nb_execution_mode = "off"
myst_enable_extensions = ["attrs_block", "deflist", "dollarmath"]
myst_dmath_double_inline = True  # or a $$…$$ inside a paragraph shows stray dollar signs
myst_heading_anchors = 4
mathjax_path = "mathjax/tex-chtml.js"
mathjax3_config = {"options": {"enableMenu": False}}  # its entries load parts that we leave out

default_role = "py:obj"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"  # the docstrings give types and shapes in words
autosummary_generate = False
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_param = False
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "sphinx_book_theme"
html_static_path = ["static"]
html_css_files = ["book.css"]
html_js_files = ["darken.js", "labs.js"]
html_favicon = "static/icon.svg"
html_copy_source = False
html_show_copyright = False
html_use_index = False
html_domain_indices = False
html_context = {"default_mode": "auto"}
html_theme_options = {
    "use_download_button": False,  # a chapter's own button brings its diagrams and data too
    "use_fullscreen_button": False,
    "footer_content_items": [],
    "navbar_persistent": [],
}


def link_public_names(app: Any, tree: Any) -> None:
    """Link each `rb.name` in the chapters and the manual to its API page."""
    for literal in list(tree.findall(nodes.literal)):
        found = re.match(r"rb\.(\w+)", literal.astext())
        if found and not isinstance(literal.parent, nodes.title | nodes.Inline):
            target = {"refdomain": "py", "reftype": "obj", "reftarget": f"treerb_lite.{found[1]}"}
            literal.replace_self(addnodes.pending_xref("", literal.deepcopy(), **target))


def drop_tuple_boilerplate(app: Any, *member: Any) -> None:
    """Python documents each field of a named tuple as "Alias for field number 0"."""
    lines = member[-1]
    if lines and lines[0].startswith("Alias for field"):
        lines.clear()


def setup(app: Any) -> None:
    app.connect("doctree-read", link_public_names)
    app.connect("autodoc-process-docstring", drop_tuple_boilerplate)
