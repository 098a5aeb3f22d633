version: 1
title: Spectrum-guided reconstruction (Naghizadeh and Sacchi)
paper: spectrum-guided

datasets:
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
      samples: 250
      dt: 4 ms
      dx: 25 m
      source: [0, -200]
      events:
        - {kind: hyperbolic, time: 0.12, velocity: [9000, 4000], apex: [-900, 0]}
        - {kind: hyperbolic, time: 0.34, velocity: [7000, 4200], apex: [1500, 0], amplitude: -0.8}
        - {kind: hyperbolic, time: 0.52, velocity: [6000, 3600], apex: [200, 0], amplitude: 0.6}
        - {kind: hyperbolic, time: 0.70, velocity: [8000, 5200], apex: [-2000, 0], amplitude: 0.7}
  viking: {field: viking_small.segy, shape: [4, 120], samples: [150, 600]}

sampling:
  gap: {decimate: 2, gap: 17}
  random80: {random: 80%}
  edges: {decimate: 2, edges: 12}
  random60: {random: 60%}

# Straight events need no windows, and the paper uses none.
methods:
  - {method: mwni, parameters: {window: 0}}
  - {method: msar, parameters: {window: 0}}
  - {method: msar-spectrum, parameters: {window: 0}}
  - {method: msar-spectrum, label: msar-spectrum-2d, parameters: {window: [0, 28, 80], overlap: 0.3}}

comparisons:
  - datasets: three-dips
    sampling: [gap, random80, edges]
    noise: [none, 15 dB]
    methods: [mwni, msar, msar-spectrum]
  - {datasets: [shots, viking], sampling: random60, methods: msar-spectrum-2d, seeds: 1}

stated: [datasets.shots.model.traces, sampling.random60]

figures:
  fig01:
    draw: figures.three_methods
    cases: [three-dips.gap]
    methods: [mwni, msar, msar-spectrum]
    claims: [mwni-fails-on-decimation, msar-fills-decimation, msar-struggles-in-gap, better-in-gaps]
    caption: Three aliased events under 2:1 decimation and a gap, rebuilt by MWNI, by MSAR, and
      from the spectrum of MSAR's filters.
  fig02:
    draw: internals.spectrum_and_support
    cases: [three-dips.gap]
    caption: The spectrum of the prediction filter, and the region of support, at a normalised
      frequency of 0.3.
  fig03:
    draw: figures.shots
    cases: [shots.random60]
    methods: [msar-spectrum-2d]
    claims: [better-when-sparse, better-extrapolation]
    caption: 19 modelled shots of 91 traces with 60 % removed, rebuilt with two-dimensional
      prediction filters. Four shots are shown.
  fig03-field:
    draw: figures.shots
    cases: [viking.random60]
    methods: [msar-spectrum-2d]
    caption: Four Viking Graben shots with 60 % of their traces removed, rebuilt with
      two-dimensional prediction filters.
