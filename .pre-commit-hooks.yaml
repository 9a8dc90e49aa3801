# The checks always run, because pre-commit passes on no deleted file and no submodule.
- id: atl-check
  name: atl check
  description: Checks the models that a commit affects and runs their assertions. The first run builds atl.
  entry: atl check --importers
  language: python
  files: \.(atl|csv|tsv|tab)$
  always_run: true
  require_serial: true
- id: atl-fmt
  name: atl fmt
  description: Lays models out canonically. The first run builds atl.
  entry: atl fmt
  language: python
  files: \.atl$
- id: atl-check-system
  name: atl check
  description: Checks the models that a commit affects and runs their assertions, with the atl that is installed.
  entry: atl check --importers
  language: system
  files: \.(atl|csv|tsv|tab)$
  always_run: true
  require_serial: true
- id: atl-fmt-system
  name: atl fmt
  description: Lays models out canonically, with the atl that is installed.
  entry: atl fmt
  language: system
  files: \.atl$
