# The manual as a site: `make docs`. It asks nothing of any other host.
site_name: photofem
site_dir: build/site
use_directory_urls: false
hooks: [scripts/site_pages.py]
watch: [README.md, photofem, results]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette: {primary: blue grey}

extra:
  generator: false

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - admonition
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # as on GitHub

plugins:
  - search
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
            inherited_members: [to_frame, to_numpy]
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
      - start.md
      - app.md
  - Jobs:
      - Solve your own part:
          - your-own-shape.md
          - drawings.md
          - meshes.md
          - pins.md
          - solid.md
      - Look at the field:
          - viewer.md
          - polariscope.md
      - Check an experiment:
          - check-your-experiment.md
          - finding-the-part.md
          - phase-stepping.md
      - Improve a design:
          - sweeps.md
          - optimize.md
      - Design a broach:
          - cut.md
          - real-tool.md
      - Teeth, rollers and wedges:
          - racks.md
          - contact.md
          - wedge-vibration.md
      - Work in Python:
          - python.md
          - your-own-kind.md
  - Reference:
      - case-files.md
      - kinds.md
      - materials.md
      - api.md
      - limits.md
      - symbols.md
  - Method:
      - method.md
      - error-bars.md
      - verdicts.md
      - recovered-curves.md
      - studies.md
      - The validation record: results/README.md
      - performance.md
      - architecture.md
