# Built by scripts/docs. The navigation comes from scripts/website/pages.py.
site_name: bssfast
site_dir: build/site
use_directory_urls: false  # so that the pages open from the disk
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from the network
extra_css: [site.css]
hooks: [scripts/website/pages.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc:  # the same anchors as on GitHub
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      custom_templates: scripts/website/templates
      handlers:
        python:
          paths: [src]
          options:
            extensions: [scripts/website/runtime.py]
            docstring_style: numpy
            docstring_options: {warn_missing_types: false}
            filters: public
            show_labels: false
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            line_length: 88
            show_bases: false
            show_overloads: false
            show_source: false
