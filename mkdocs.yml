site_name: gatherbench
site_description: Reproduce, compare and apply seismic trace interpolation and denoising methods.
strict: true

# The site must be readable with no network, so it loads no font or script from another host.
theme:
  name: material
  font: false
  icon:
    logo: material/waveform
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      toggle: {icon: material/weather-night, name: Switch to the dark scheme}
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      toggle: {icon: material/weather-sunny, name: Switch to the light scheme}
  features:
    - content.code.copy
    - navigation.footer
    - navigation.tabs
    - navigation.tabs.sticky
    - search.highlight
    - toc.follow
extra_css: [site.css]

plugins: [search, offline]
hooks: [docs/site_hooks.py, docs/site_layout.py, docs/site_maths.py, docs/site_search.py]

markdown_extensions:
  - toc: {permalink: true}
  - pymdownx.arithmatex:
      generic: true
      inline_syntax: [dollar]
      block_syntax: [dollar]
  - pymdownx.highlight:
      pygments_lang_class: true
      extend_pygments_lang:
        - {name: console, lang: bash}
  - pymdownx.superfences:
      custom_fences:
        - {name: output, class: output no-copy}

exclude_docs: |
  *.py
  __pycache__/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

# docs/site_hooks.py adds index.md, which is the README, and CONTRIBUTING.md. It also expands `*`.
nav:
  - Start:
      - Home: index.md
      - quickstart.md
      - choosing.md
  - Guides:
      - guides/repair-a-survey.md
      - guides/remove-ground-roll.md
      - guides/reproduce-a-figure.md
      - guides/compare-a-method.md
      - guides/train-a-method.md
      - guides/track-quality.md
  - Results:
      - Benchmark:
          - leaderboard.md
          - lines.md
          - benchmark.md
          - rivals.md
          - submitting.md
      - Papers:
          - verdicts.md
          - papers/iddd.md
          - papers/ufki.md
          - papers/spectrum-guided.md
          - papers/masked-curvelet.md
          - papers/fourier-regularization.md
      - performance.md
      # The gallery is last, because its long list would push the other entries out of sight.
      - Gallery:
          - gallery/*.md
  - Reference:
      - Your data:
          - files.md
          - geometry.md
          - surveys.md
          - shots.md
          - auto.md
          - noise.md
          - ground-roll.md
      - Studies:
          - studies.md
          - study-data.md
          - study-results.md
          - study-python.md
          - methods.md
          - regression.md
          - clusters.md
      - Commands and code:
          - reference/commands.md
          - reference/api.md
          - reference/methods.md
          - reference/constants.md
          - reference/records.md
      - Development:
          - architecture.md
          - CONTRIBUTING.md
