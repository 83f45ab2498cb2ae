"""Build the manual with ``sphinx-build -W docs docs/_build``."""

from scipy_bs import __version__

project = "scipy_bs"
release = __version__
html_show_copyright = False
extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc"]
exclude_patterns = ["_build"]
myst_heading_anchors = 3
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
numpydoc_show_class_members = False
html_theme_options = {"page_width": "1200px", "body_max_width": "none"}
