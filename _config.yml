title: Smart charging of electric vehicles
author: the smartcharge contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*"]

execute:
  execute_notebooks: inline # keeps the kernel alive for {eval}
  run_in_temp: true
  timeout: 600
  stderr_output: warn

parse:
  myst_enable_extensions: [amsmath, attrs_block, colon_fence, deflist, dollarmath]

sphinx:
  recursive_update: true
  local_extensions:
    booktools: book/_ext
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx-mathjax-offline
    - sphinx_exercise
    - sphinx_proof
    - sphinxcontrib.bibtex
  config:
    include_patterns: ["book/**"]
    language: en
    nitpicky: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_ipywidgets_js: {} # widgets are for live notebooks only
    nb_eval_name_regex: "."
    autodoc_typehints: none
    autodoc_member_order: bysource
    default_role: py:obj # in docstrings
    add_module_names: false
    toc_object_entries_show_parents: hide
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    bibtex_reference_style: round # author and year, as in book/_ext/booktools/assets.py
    bibtex_default_style: plain
    exercise_style: solution_follow_exercise
    # One counter, so that Lemma 3.2 lies between Definition 3.1 and Theorem 3.3.
    prf_realtyp_to_countertyp:
      algorithm: theorem
      assumption: theorem
      corollary: theorem
      definition: theorem
      example: theorem
      lemma: theorem
      proposition: theorem
      remark: theorem
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_domain_indices: false
    html_use_index: false
    html_context:
      default_mode: auto
    html_theme_options:
      navbar_persistent: [] # or the menu button on a phone is dead
      use_fullscreen_button: false
