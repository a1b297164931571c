site_name: mcsim
site_description: Satellite interference margins, analytic and simulated, with error bars
strict: true
# Plain .html addresses let the site be read from a folder, with no server.
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/
not_in_nav: |
  *.toml.md
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.tabs, navigation.footer, search.highlight]
extra:
  generator: false
  polyfills: [assets/iframe-worker.js] # written by site_hooks.py, in place of one from the internet
extra_css: [site.css]
hooks: [docs/site_hooks.py]
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }
plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            show_signature_annotations: true

nav:
  - Home: index.md
  - Guides:
      - Start here:
          - guides/tutorial.md
          - guides/own-stations.md
      - Common tasks:
          - guides/reasons.md
          - guides/cures.md
          - guides/report.md
          - guides/showing.md
          - guides/maps.md
          - guides/sweeps.md
      - Describe a study:
          - guides/sharing.md
          - guides/links.md
          - guides/budgets.md
          - guides/layouts.md
          - guides/antennas.md
          - guides/orbits.md
          - guides/fades.md
          - guides/criteria.md
          - guides/noise-shares.md
      - Examine epfd:
          - guides/epfd.md
          - guides/epfd-masks.md
      - Other kinds of study:
          - guides/allowance.md
          - guides/noise-rise.md
          - guides/radiometer.md
          - guides/metsat.md
          - guides/broadcast.md
          - guides/spread-spectrum.md
      - From Python:
          - guides/notebooks.md
          - guides/own-models.md
  - Reference:
      - reference/running.md
      - reference/results.md
      - reference/files.md
      - reference/epfd.md
      - reference/link-tables.md
      - reference/antenna-files.md
      - reference/element-files.md
      - reference/epfd-files.md
      - reference/epfd-limits.md
      - Other kinds of study:
          - Allowance: reference/allowance.md
          - Noise rise: reference/noise-rise.md
          - Radiometers: reference/radiometer.md
          - Meteorological links: reference/metsat.md
          - Broadcasting: reference/broadcast.md
          - Spread spectrum: reference/spread-spectrum.md
      - reference/python.md
      - reference/glossary.md
      - Keys:
          - Sharing studies: reference/keys/sharing.md
          - Victims and networks: reference/keys/links.md
          - Link budgets: reference/keys/budgets.md
          - Layouts: reference/keys/layouts.md
          - Antennas: reference/keys/antennas.md
          - Orbits and time: reference/keys/orbits.md
          - Fades: reference/keys/fades.md
          - Criteria: reference/keys/criteria.md
          - Shares of the noise: reference/keys/noise-shares.md
          - Tables of links: reference/keys/showing.md
          - Maps: reference/keys/maps.md
          - Files: reference/keys/files.md
          - epfd: reference/keys/epfd.md
          - Allowance: reference/keys/allowance.md
          - Noise rise: reference/keys/noise-rise.md
          - Radiometers: reference/keys/radiometer.md
          - Meteorological links: reference/keys/metsat.md
          - Broadcasting: reference/keys/broadcast.md
          - Spread spectrum: reference/keys/spread-spectrum.md
  - Methods:
      - methods/methods.md
      - methods/analytic.md
      - methods/simulation.md
      - methods/importance-sampling.md
      - methods/intervals.md
      - methods/reasons.md
      - methods/checks.md
      - methods/s1323.md
      - methods/noise-rise.md
      - methods/epfd-methods.md
      - methods/epfd-geometry.md
      - methods/epfd-survey.md
      - methods/epfd-peak.md
      - methods/epfd-time.md
      - methods/made-masks.md
      - methods/links.md
      - methods/worst-case.md
      - methods/validation.md
      - performance.md
  - Gallery: results/gallery/README.md
  - Code: code.md
