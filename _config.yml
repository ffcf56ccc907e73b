title: Supply chain planning, worked through
author: the scplan developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, dist, tests, scplan_core, benchmarks, "**.ipynb_checkpoints"]

# Put the GitHub address of this repository here and run `python tasks.py book`. That turns on
# the Colab and Binder buttons and fills in each notebook's install cell; commit the notebooks.
repository:
  url: ""
  branch: main

execute:
  execute_notebooks: force
  timeout: 900
  stderr_output: error
  exclude_patterns: ["*/labs/*"]

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath, html_image]

html:
  home_page_in_navbar: true

sphinx:
  extra_extensions: [sphinx-mathjax-offline, sphinx.ext.autodoc, sphinx.ext.napoleon]
  local_extensions:
    book_hooks: book/_extensions
    generated_pages: book/_extensions
  config:
    autodoc_typehints: none
    autodoc_member_order: bysource
    default_role: code
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_show_sourcelink: false
    myst_heading_anchors: 3
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_render_markdown_format: myst
