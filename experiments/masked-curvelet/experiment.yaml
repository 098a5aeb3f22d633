version: 1
title: Curvelet reconstruction under a frequency mask (Gholami)
paper: masked-curvelet
# The middle band of the scores is the band that is inverted.
bands: [20 Hz, 75 Hz]

datasets:
  shot:
    model:
      <<: &reflections
        traces: 96
        samples: 320
        dt: 4 ms
        dx: 12.5 m
        wavelet: {kind: ricker, frequency: 38 Hz}
        events:
          - {kind: hyperbolic, time: 0.25, velocity: 2000}
          - {kind: hyperbolic, time: 0.45, velocity: 2200, amplitude: -0.8}
          - {kind: hyperbolic, time: 0.68, velocity: 2500, amplitude: 0.8}
          - {kind: hyperbolic, time: 0.95, velocity: 2800, amplitude: -0.6}
      ground_roll: &roll {band: [4, 18], velocities: [900, 550], snr_db: -9}
  no-roll:
    model: *reflections
  shot-2ms:
    model: {<<: *reflections, samples: 640, dt: 2 ms, ground_roll: *roll}
  stratton: {field: cub4_sample.npy, samples: [0, 700]}

sampling:
  uniform2: {decimate: 2}
  random2: {random: 50%}
  uniform4: {decimate: 4}
  random4: {random: 75%}
  random40: {random: 40%}

noise: 10 dB

# The back end is fixed, so that the figures are the same with curvelops installed or not.
methods:
  - {method: masked-curvelet, parameters: {band: [20, 75], p: 1, q: 1, backend: udct}}
  # The two penalties do best at different thresholds, so each is tuned.
  - &tuned
    method: masked-curvelet
    label: non-convex
    parameters: {band: [20, 75], backend: udct}
    grid: {noise_threshold: [1.1, 2]}
    tune: seeds
  - {<<: *tuned, label: one-norm, parameters: {band: [20, 75], q: -1, backend: udct}}
  - {method: masked-curvelet, label: t-x, parameters: {domain: t-x, backend: udct}}
  - {method: masked-curvelet, label: quarter-band, parameters: {band: [24, 55], backend: udct}}
  - {method: masked-curvelet, label: wide-band, parameters: {band: [10, 100], backend: udct}}

comparisons:
  - {datasets: shot, sampling: [uniform2, random2, uniform4, random4], methods: masked-curvelet}
  - {datasets: shot, sampling: [random2, uniform4], methods: [non-convex, one-norm]}
  - {datasets: shot, sampling: random2, methods: [t-x, quarter-band]}
  - {datasets: no-roll, sampling: [uniform2, uniform4], methods: [masked-curvelet, t-x]}
  - {datasets: shot-2ms, sampling: random2, methods: masked-curvelet}
  - {datasets: shot, sampling: random40, methods: masked-curvelet, seeds: 1}
  - datasets: stratton
    sampling: random40
    noise: none
    methods: wide-band
    keep_live: false
    seeds: 1
    ranked: false

stated:
  - sampling
  - methods.masked-curvelet.parameters.band
  - methods.masked-curvelet.parameters.p
  - methods.masked-curvelet.parameters.q
  - methods.wide-band.parameters.band

figures:
  fig01:
    draw: figures.four_samplings
    cases: [shot.uniform2.10dB, shot.random2.10dB, shot.uniform4.10dB, shot.random4.10dB]
    methods: [masked-curvelet]
    claims: [removes-ground-roll, t-x-cannot, mask-helps-aliasing, non-convex-is-better]
    caption: A shot with dispersive ground roll and random noise, undersampled 2- and 4-fold,
      uniformly and at random (a), and rebuilt from 20–75 Hz (c), with f-k panels (b, d).
  fig02:
    draw: figures.shot_with_gain
    cases: [shot.random40.10dB]
    methods: [masked-curvelet]
    claims: [quarter-of-spectrum]
    caption: The modelled shot with 40 % of its traces removed, rebuilt from 20–75 Hz because its
      ground roll reaches 18 Hz. All panels have the automatic gain of the first.
  fig02-field:
    draw: figures.shot_with_gain
    cases: [stratton.random40]
    methods: [wide-band]
    caption: The Stratton shot with 40 % of its traces removed, rebuilt from 10–100 Hz. Its ground
      roll reaches well above 10 Hz, and that part stays. All panels have the gain of the first.
