# The manual as a site: `make docs`. It asks nothing of any other host.
site_name: photofem
site_dir: build/site
use_directory_urls: false
hooks: [scripts/site_pages.py]
watch: [README.md, photofem, results]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight, toc.integrate]
  palette: {primary: blue grey}

extra:
  generator: false

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - md_in_html
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # as on GitHub

plugins:
  - search:
      separator: '[\s\-.,:=\[\]()"]+'  # so that `clearance` finds `pin.clearance`
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_section_style: list
            extensions: ["scripts/site_pages.py:Examples"]
            filters:  # not what only the package itself and the authors of kinds call
              - "!^_"
              - "!^(check|elasticity|first_lines|from_data|keys_in_force|material_of|row_of)$"
              - "!^(sampled|sketch|to_stored)$"
            inherited_members: [to_data, to_frame, to_numpy, value_of, with_values]
            separate_signature: true
            show_bases: false
            show_root_toc_entry: false
            show_source: false

validation:
  anchors: warn
  unrecognized_links: warn
  omitted_files: warn

nav:
  - Start:
      - Overview: index.md
      - start/ten-minutes.md
      - start/app.md
  - Jobs:
      - Solve your own part:
          - jobs/your-own-shape.md
          - jobs/drawings.md
          - jobs/meshes.md
          - jobs/pins.md
          - jobs/solid.md
      - Look at the field:
          - jobs/viewer.md
          - jobs/polariscope.md
      - Check an experiment:
          - jobs/check-your-experiment.md
          - jobs/photographs.md
          - jobs/phase-stepping.md
      - Improve a design:
          - jobs/fatigue.md
          - jobs/sweeps.md
          - jobs/optimize.md
      - Design a broach:
          - jobs/cut.md
          - jobs/real-tool.md
      - Teeth, rollers and wedges:
          - jobs/racks.md
          - jobs/contact.md
          - jobs/wedge-vibration.md
      - Work in Python:
          - jobs/python.md
          - jobs/your-own-kind.md
  - Reference:
      - reference/case-files.md
      - reference/kinds.md
      - reference/materials.md
      - reference/tables.md
      - reference/field-vtu.md
      - reference/api.md
      - reference/limits.md
      - reference/glossary.md
  - Method:
      - The solver:
          - method/method.md
          - method/contact.md
          - method/solid.md
          - method/stroke.md
          - method/recovered-curves.md
      - Fatigue and vibration:
          - method/fatigue.md
          - method/vibration.md
      - Comparisons:
          - method/verdicts.md
          - method/photographs.md
          - method/studies.md
      - The validation record: results/README.md
      - method/error-bars.md
      - method/performance.md
      - architecture.md
