site_name: stocktake
site_description: Fish and shellfish stock estimates with intervals that can be trusted
use_directory_urls: false
exclude_docs: "*.py"
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
markdown_extensions:
  - pymdownx.arithmatex:
      generic: true
hooks:
  - docs/typeset.py
validation:
  omitted_files: warn
  anchors: warn
nav:
  - index.md
  - Tutorials:
      - tutorial.md
      - own-files.md
  - How-to guides:
      - loading.md
      - checks.md
      - report.md
      - tracing.md
      - cookbook.md
      - planning.md
      - exports.md
      - service.md
      - upgrading.md
  - Methods:
      - survey.md
      - ages.md
      - gear.md
      - weight.md
      - acoustic.md
      - echoes.md
      - landings.md
      - discards.md
      - cohort.md
      - recruitment.md
      - assessment.md
      - papers.md
  - Reference:
      - commands.md
      - formats.md
      - reference.md
      - glossary.md
      - accuracy.md
      - performance.md
      - architecture.md
