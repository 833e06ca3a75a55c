# The linter of `make lint`, at the version in requirements/dev.txt.
repos:
  - repo: local
    hooks:
      - &ruff
        id: ruff-check
        name: ruff check
        entry: ruff check --force-exclude
        language: python
        additional_dependencies: [ruff==0.17.7]
        types_or: [python, jupyter]
      - <<: *ruff
        id: ruff-format
        name: ruff format
        entry: ruff format --check --force-exclude
