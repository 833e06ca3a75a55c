site_name: secretary-gym
site_description: Gymnasium environments for online accept/reject decisions
site_dir: build/site
use_directory_urls: false # so that the pages also open as plain files
strict: true
exclude_docs: |
  /_site/*
  !/_site/style.css

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

# The hooks generate index.md, reference/environments/, reference/api/ and source/, and fill in four reference pages.
hooks:
  - docs/_site/repository.py
  - docs/_site/environment_pages.py
  - docs/_site/reference_pages.py
  - docs/_site/api_pages.py

nav:
  - Start:
      - Overview: index.md
      - choosing.md
      - concepts.md
  - Tutorials:
      - Train and compare an agent: tutorials/train-an-agent.md
      - Write a policy and benchmark it: tutorials/write-a-policy.md
      - From an export to live decisions: tutorials/export-to-live.md
  - Your own log:
      - your-log.md
      - live.md
      - recipes.md
  - Reinforcement learning:
      - own-algorithm.md
      - learning.md
      - training.md
      - comparing.md
  - Results: results.md
  - Reference:
      - reference/index.md
      - reference/commands.md
      - Problems and policies:
          - reference/problem.md
          - reference/environments.md
          - reference/observations.md
          - reference/rewards.md
          - reference/policies.md
          - reference/extending.md
      - Measuring:
          - reference/evaluation.md
          - reference/suites.md
          - reference/stress.md
          - reference/solve.md
          - reference/scaling.md
      - Training:
          - reference/runs.md
          - reference/learning-suite.md
          - reference/libraries.md
      - Your own data:
          - reference/files.md
          - reference/dates.md
          - reference/instance-files.md
          - reference/replays.md
          - reference/desks.md
      - Each environment:
          - Overview: reference/environments/index.md
          - reference/environments/Classic.md
          - reference/environments/Knapsack.md
          - reference/environments/Convex.md
          - reference/environments/Matroid.md
          - reference/environments/MultiCost.md
          - reference/environments/MultiCostMatroid.md
          - reference/environments/Cloud.md
          - reference/environments/Wireless.md
          - reference/environments/Ads.md
          - reference/environments/Airline.md
          - reference/environments/Servers.md
          - reference/environments/Hotel.md
          - reference/environments/Admission.md
          - reference/environments/Overbooking.md
          - reference/environments/Mixed.md
          - reference/environments/Custom.md
      - API:
          - reference/api/secretary_gym.md
          - reference/api/baselines.md
          - reference/api/costs.md
          - reference/api/constraints.md
          - reference/api/workloads.md
          - reference/api/suites.md
          - reference/api/train.md
          - reference/api/envs.md
      - reference/compatibility.md
  - Methods:
      - methods/index.md
      - methods/paper.md
      - methods/literature.md
      - methods/hedged.md
      - methods/forecasting.md
      - methods/optimum.md
      - methods/intervals.md
  - Contributing:
      - contributing/index.md
      - contributing/architecture.md

theme:
  name: material
  font: false # the reader's own fonts, so that nothing is fetched
  features: [navigation.tabs, navigation.sections, navigation.footer, toc.integrate, content.code.copy, search.highlight]
  palette:
    primary: blue grey
    accent: blue
extra_css: [_site/style.css]

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 2

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [build/api]
          options:
            filters: public
            members_order: __all__
            merge_init_into_class: true
            separate_signature: true
            line_length: 100
            show_labels: false
            show_bases: false
            show_if_no_docstring: false
            show_root_full_path: false
            show_root_toc_entry: false
            show_source: false
            show_symbol_type_heading: true
            docstring_section_style: list
            docstring_options:
              warn_missing_types: false
              warn_unknown_params: false # one line may describe several arguments, or those that **options takes
