version: 3
title: Spectrum-guided reconstruction (Naghizadeh and Sacchi)
summary: The paper claims that its method beats an earlier method, multistep autoregressive
  reconstruction (MSAR). We confirm this in a gap if the data are clean, the filters are short, and
  MSAR is damped as in the authors' code. Over all the settings that we tried, however, MSAR is
  usually ahead, by about 4 dB.
paper: spectrum-guided
master_seed: 2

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
  gap29: {decimate: 2, gap: 29}
  random60: {random: 60%}

# Figure 1's runs have enough iterations to converge. A `damping` of 0.1 adds 1 % to the diagonal.
methods:
  - {method: mwni, parameters: {window: 0}}
  - method: msar
    label: msar-printed
    parameters: &msar {as_printed: true, order: 3, low_band_limit: 25, fill_prewhitening: 0.01, iterations: 100}
  - {method: msar, label: msar-printed-undamped, parameters: {<<: *msar, fill_prewhitening: 0}}
  - method: msar-spectrum
    label: printed
    parameters: {as_printed: true, order: 3, low_band_limit: 25, width: 1, padding: 4, damping: 0.1, iterations: 100}
  - method: msar-spectrum
    label: variant
    parameters: &windows {window: [11, 14, 60], overlap: 0.3, width: 2, iterations: 30}
  - method: msar-spectrum
    label: printed-2d
    parameters: {<<: *windows, as_printed: true, order: 2, padding: 4, damping: 0.1}

comparisons:
  - {datasets: three-dips, sampling: gap29, methods: [mwni, msar-printed, printed, msar-printed-undamped], seeds: 1}
  - {datasets: [shots, viking], sampling: random60, methods: [printed-2d, variant], seeds: 1}

stated: [datasets.shots.model.traces, sampling.random60]

figures:
  fig01:
    draw: figures.three_methods
    cases: [three-dips.gap29]
    methods: [mwni, msar-printed, printed, msar-printed-undamped]
    claims: [mwni-fails-on-decimation, msar-fills-decimation, msar-struggles-in-gap, better-in-gaps]
    caption: Three aliased events under 2:1 decimation and a gap, rebuilt by MWNI, by MSAR, and
      from the spectrum of the same filters. The filters are of order 3, from below 25 Hz, and damped
      by 0.01 %. The support is 1 bin wide. The guided fit and MSAR's fill are both damped by 1 %,
      and both have converged. Panels (i) and (j) are ours, and show MSAR with its fill undamped.
  fig02:
    draw: internals.spectrum_and_support
    cases: [three-dips.gap29]
    methods: [printed]
    claims: [better-extrapolation]
    caption: The spectrum of the prediction filter of Figure 1d, and its region of support, 1 bin
      wide, at a normalised frequency of 0.3.
  fig03:
    draw: figures.shots
    cases: [shots.random60]
    methods: [printed-2d, variant]
    claims: [better-when-sparse]
    caption: 19 modelled shots of 91 traces with 60 % removed, of which four are shown. The events
      are curved, so both results are made in windows of 11 shots, 14 traces and 60 samples, with a
      support 2 bins wide. Panel (d) is the printed algorithm, with filters of 3 × 3 and a fit damped
      by 1 %. Panel (e) is our variant.
  fig03-field:
    draw: figures.shots
    cases: [viking.random60]
    methods: [printed-2d, variant]
    claims: [better-when-sparse]
    caption: Four Viking Graben shots with 60 % of their traces removed. Both results are made in
      windows of 14 traces and 60 samples, with a support 2 bins wide. Panel (d) is the printed
      algorithm, with filters of 3 × 3 and a fit damped by 1 %. Panel (e) is our variant.
