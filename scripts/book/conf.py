"""Sphinx settings for the book. MathJax is bundled, and the notebooks are already executed."""

project = html_title = "queueproof"
copyright = "the queueproof contributors"

extensions = ["myst_nb", "sphinx.ext.mathjax", "sphinx-mathjax-offline"]
myst_enable_extensions = ["dollarmath", "amsmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
# Outputs of notebooks may begin at any level of heading.
suppress_warnings = ["myst.header"]

html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["book.css"]
html_copy_source = False
