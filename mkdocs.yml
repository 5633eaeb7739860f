site_name: graphforge
site_description: Synthetic graphs that look like your real one.
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/hooks.py]
watch: [graphforge, plugins]
extra_css: [style.css]
extra_javascript: [search.js]

validation:
  anchors: warn
  omitted_files: warn

theme:
  name: material
  font: false  # The site loads nothing from elsewhere.
  icon:
    logo: material/graph-outline
  features: [content.code.copy, navigation.footer, navigation.sections, navigation.tabs, search.highlight, toc.follow]

markdown_extensions:
  - attr_list
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 4}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [., plugins]
          options:
            docstring_style: numpy
            docstring_options: {warn_missing_types: false}
            docstring_section_style: list
            extensions: [docs/signatures.py]
            filters: ["!^_"]
            heading_level: 3
            line_length: 100
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true

nav:
  - Getting started:
      - First steps: index.md
      - recipes.md
      - Privacy: privacy.md
  - Guides:
      - Examples:
          - examples/own-tables.md
          - examples/payments.md
          - examples/shop.md
          - examples/benchmark-graph.md
          - examples/null-model.md
          - examples/homophily.md
          - examples/bter.md
      - Your data:
          - files.md
          - events.md
          - tables.md
          - rules.md
          - vertices.md
          - evaluation.md
          - conclusions.md
          - scale.md
      - Extending:
          - plugins/tutorial.md
          - plugins/parts.md
          - plugins/growing.md
          - plugins/composing.md
          - plugins/opening.md
          - plugins/rules.md
          - contributing.md
  - Methods:
      - Structure:
          - The default: methods/mosaic.md
          - Roads and maps: methods/spatial.md
          - Near twins: methods/anneal.md
          - Chung-Lu: methods/chung-lu.md
          - Kronecker: methods/kronecker.md
          - AGWAN and MAG: methods/blocks.md
          - Subgraph counts: methods/counts.md
          - ERGM: methods/ergm.md
          - Refiners: methods/refiners.md
      - Columns:
          - Labels (AGM): methods/agm.md
          - Features: methods/features.md
          - Edge labels: methods/edge-labels.md
          - Weights: methods/weights.md
          - Timing: methods/timing.md
      - Several tables: methods/relations.md
      - Evidence:
          - papers.md
          - performance.md
  - Reference:
      - reference/commands.md
      - reference/built-ins.md
      - reference/model-file.md
      - Python:
          - reference/graphs.md
          - reference/models.md
          - reference/comparing.md
          - reference/contracts.md
          - reference/toolkit.md
          - reference/testing.md
