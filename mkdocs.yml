site_name: matheur
site_description: Plan production, stock and vehicle routes together.
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
hooks: [docs/hooks.py]
exclude_docs: |
  hooks.py
  __pycache__
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - toc: { permalink: true }
  - pymdownx.superfences
  - pymdownx.arithmatex: { generic: true }
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_if_no_docstring: true
            show_signature_annotations: true
            members_order: source
            filters: ["!^_[^_]", "!^(model_config|NULL_IS_A_VALUE)$"]
            extensions: ["docs/hooks.py:Defaults"]
nav:
  - index.md
  - For planners:
      - tutorial.md
      - spreadsheets.md
      - orders.md
      - fleets.md
      - depots.md
      - roads.md
      - report.md
      - reasons.md
      - replanning.md
      - stock-over-time.md
      - uncertain-demand.md
      - simulation.md
      - truckload.md
      - commands.md
      - limits.md
      - glossary.md
  - For Python users:
      - python.md
      - nightly.md
      - codes.md
      - formats.md
      - api.md
      - extending.md
      - own-method.md
      - cluster.md
  - For researchers:
      - models.md
      - methods.md
      - bounds.md
      - experiments.md
      - generators.md
      - benchmarks.md
      - bibliography.md
      - architecture.md
      - adding-a-rule.md
