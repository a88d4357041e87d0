site_name: ldpc-anneal
site_dir: build/site
use_directory_urls: false
strict: true
exclude_docs: "*.py*"
theme:
  name: readthedocs
  highlightjs: false
extra_css: [tables.css]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - toc:
      permalink: true
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/doctests.py]
            show_source: false
            show_bases: false
            heading_level: 3
            members_order: alphabetical
            filters: ["!^_"]
nav:
  - index.md
  - Tutorials:
      - tutorial.md
      - tutorial-python.md
  - Guides:
      - error-rates.md
      - own-decoder.md
      - evaluate.md
      - optimise.md
      - studies.md
      - analyse.md
      - report.md
      - own-optimiser.md
      - paper.md
  - Reference:
      - commands.md
      - run-files.md
      - simulation.md
      - decoders.md
      - codes.md
      - formats.md
      - archive.md
      - api.md
      - glossary.md
  - Explanations:
      - search.md
      - floor.md
      - annealer.md
      - threshold.md
      - bounds.md
      - architecture.md
  - figures.md
