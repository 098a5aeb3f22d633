version: 2
title: Spectrum-guided reconstruction (Naghizadeh and Sacchi)
paper: spectrum-guided
# Seeds 0 and 1 were used to size the populations.
master_seed: 2

datasets:
  # The claims' population. An event's time is that at the middle trace.
  lines:
    population: 80
    model:
      traces: 61
      samples: 168
      dt: 4 ms
      dx: 25 m
      source: 750 m
      wavelet: {kind: ricker, frequency: {uniform: [28 Hz, 38 Hz]}}
      events:
        - &line
          kind: linear
          time: {uniform: [0.28, 0.39]}
          dip: {uniform: [1.2, 2]}
          amplitude: {choice: [{uniform: [-1, -0.6]}, {uniform: [0.6, 1]}]}
        - {<<: *line, dip: {uniform: [-1.6, -0.9]}}
        - {<<: *line, time: {uniform: [0.12, 0.55]}, dip: {uniform: [-0.4, 0.6]}}

  # The figures' models.
  three-dips:
    model:
      traces: 81
      samples: 256
      dt: 4 ms
      dx: 25 m
      wavelet: {kind: ricker, frequency: 35 Hz}
      events:
        - {kind: linear, time: 0.10, dip: 2.0}
        - {kind: linear, time: 0.66, dip: -1.2, amplitude: -0.8}
        - {kind: linear, time: 0.74, dip: 0.5, amplitude: 0.7}
  shots:
    model:
      traces: [19, 91]
      samples: 150
      dt: 4 ms
      dx: 25 m
      source: [0, -200]
      events:
        - {kind: hyperbolic, time: 0.06, velocity: [9000, 7000], apex: [-900, 0]}
        - {kind: hyperbolic, time: 0.16, velocity: [7000, 5200], apex: [1500, 0], amplitude: -0.8}
        - {kind: hyperbolic, time: 0.34, velocity: [6000, 6400], apex: [200, 0], amplitude: 0.6}
  viking: {field: viking_small.segy, shape: [4, 120], samples: [150, 600]}

sampling:
  decimate2: {decimate: 2}
  gap13: {decimate: 2, gap: 13}
  gap21: {decimate: 2, gap: 21}
  gap29: {decimate: 2, gap: 29}
  random80: {random: 80%}
  edges: {decimate: 2, edges: 10}
  random60: {random: 60%}

# Straight events need no windows, and the paper uses none. It leaves open the filter's order and
# prewhitening, and the support's width. MSAR gets enough iterations to converge.
methods:
  - {method: mwni, parameters: {window: 0}}
  - {method: msar, label: msar-printed, parameters: &msar {as_printed: true, order: 3, iterations: 100}}
  - {method: msar, label: msar-printed-7, parameters: {<<: *msar, order: 7}}
  - {method: msar, label: msar-whitened, parameters: {<<: *msar, prewhitening: 0.01}}
  - {method: msar, label: msar-20, parameters: {<<: *msar, iterations: 20}}
  - {method: msar, label: msar-variant, parameters: {window: 0, iterations: 100}}
  - {method: msar-spectrum, label: printed, parameters: &printed {as_printed: true, order: 3, iterations: 30}}
  - {method: msar-spectrum, label: printed-7, parameters: {<<: *printed, order: 7}}
  - {method: msar-spectrum, label: printed-narrow, parameters: {<<: *printed, width: 0.3}}
  - {method: msar-spectrum, label: printed-wide, parameters: {<<: *printed, width: 2.5, padding: 2}}
  - method: msar-spectrum
    label: printed-undamped
    parameters: {<<: *printed, damping: 0.01, iterations: 50}
  - {method: msar-spectrum, label: whitened, parameters: {<<: *printed, prewhitening: 0.01}}
  - {method: msar-spectrum, label: variant, parameters: &variant {window: 0}}
  - method: msar-spectrum
    label: windows
    parameters: {window: [11, 14, 60], overlap: 0.3, width: 2, iterations: 30}
  # Our variant, less one addition.
  - {method: msar-spectrum, label: every-peak, parameters: {<<: *variant, prune_peaks: false}}
  - {method: msar-spectrum, label: fixed-width, parameters: {<<: *variant, width: 1, damping: 0.1}}
  - {method: msar-spectrum, label: hard-edges, parameters: {<<: *variant, soft_edges: false}}
  - {method: msar-spectrum, label: ringing, parameters: {<<: *variant, subtract_ringing: false}}
  - {method: msar-spectrum, label: short-filter, parameters: {<<: *variant, order: 3}}

comparisons:
  - datasets: lines
    seeds: 20
    sampling: [gap13, random80, edges]
    noise: [none, 15 dB]
    methods: &both [msar-printed, msar-variant, printed, variant]
  - {datasets: lines, sampling: [gap21, random60], methods: *both, seeds: 20}
  - datasets: lines
    seeds: 20
    sampling: [gap13, random80, edges]
    methods: [msar-printed-7, printed-7, msar-whitened, whitened, printed-narrow, printed-wide]
  - {datasets: lines, sampling: [gap13, edges], methods: printed-undamped, seeds: 20}
  - {datasets: lines, sampling: gap13, methods: [mwni, msar-20], seeds: 20}
  - {datasets: lines, sampling: decimate2, methods: msar-printed, seeds: 20}
  - datasets: lines
    seeds: 20
    sampling: gap13
    methods: [every-peak, fixed-width, hard-edges, ringing, short-filter]
  # Their difference has a wide spread for its distance from the margin, so they get every model.
  - {datasets: lines, sampling: gap13, noise: 15 dB, methods: [msar-printed, printed]}
  - {datasets: three-dips, sampling: gap29, methods: [mwni, msar-printed, msar-20, printed]}
  - {datasets: [shots, viking], sampling: random60, methods: windows, seeds: 1}

stated: [datasets.shots.model.traces, sampling.random60]

figures:
  fig01:
    draw: figures.three_methods
    cases: [three-dips.gap29]
    methods: [mwni, msar-20, printed]
    claims: [mwni-fails-on-decimation, msar-fills-decimation, msar-struggles-in-gap, better-in-gaps]
    caption: Three aliased events under 2:1 decimation and a gap, rebuilt by MWNI, by MSAR, and
      from the spectrum of the same filters, of order 3. MSAR is stopped at 20 iterations, which
      gives the paper's picture. Run to convergence, it fills the gap as well as (d) does.
  fig02:
    draw: internals.spectrum_and_support
    cases: [three-dips.gap29]
    methods: [printed]
    claims: [better-extrapolation]
    caption: The spectrum of the prediction filter, and the region of support, at a normalised
      frequency of 0.3.
  fig03:
    draw: figures.shots
    cases: [shots.random60]
    methods: [windows]
    claims: [better-when-sparse]
    caption: 19 modelled shots of 91 traces with 60 % removed, rebuilt in windows with
      two-dimensional prediction filters. Four shots are shown.
  fig03-field:
    draw: figures.shots
    cases: [viking.random60]
    methods: [windows]
    claims: [better-when-sparse]
    caption: Four Viking Graben shots with 60 % of their traces removed, rebuilt in windows with
      two-dimensional prediction filters.
