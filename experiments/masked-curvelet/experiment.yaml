version: 2
title: Curvelet reconstruction under a frequency mask (Gholami)
paper: masked-curvelet
# Seeds 0 and 1 were used to size the populations.
master_seed: 2
# The middle band of the scores is the band that is inverted.
bands: [20 Hz, 75 Hz]

datasets:
  # The claims' populations.
  no-roll:
    population: 20
    model: &reflections
      traces: 64
      samples: 192
      dt: 4 ms
      dx: 12.5 m
      wavelet: {kind: ricker, frequency: {uniform: [34 Hz, 42 Hz]}}
      events:
        - &curve
          kind: hyperbolic
          time: {uniform: [0.14, 0.22]}
          velocity: {uniform: [1900, 2300]}
          amplitude: {choice: [{uniform: [-1, -0.6]}, {uniform: [0.6, 1]}]}
        - {<<: *curve, time: {uniform: [0.32, 0.42]}, velocity: {uniform: [2200, 2600]}}
        - {<<: *curve, time: {uniform: [0.52, 0.62]}, velocity: {uniform: [2500, 3000]}}
  # The paper's premises: ground roll below 10 Hz, in a band apart from the reflections.
  shots:
    population: 80
    model: &shots
      <<: *reflections
      ground_roll:
        band: [2, {uniform: [8, 10]}]
        velocities: &slow [{uniform: [800, 1000]}, {uniform: [500, 600]}]
        snr_db: -9
        fade: 160 ms
  # Against them: it reaches 18 Hz, and the record's ends cut it short.
  leaking:
    population: 20
    model:
      <<: *reflections
      ground_roll: {band: [4, {uniform: [10, 18]}], velocities: *slow, snr_db: -9}
  shots-2ms:
    population: 20
    model: {<<: *shots, samples: 384, dt: 2 ms}

  # The figures' model.
  shot:
    model:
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
      ground_roll: {band: [4, 18], velocities: [900, 550], snr_db: -9}
  stratton: {field: cub4_sample.npy, samples: [0, 700]}

sampling:
  uniform2: {decimate: 2}
  random2: {random: 50%}
  uniform4: {decimate: 4}
  random4: {random: 75%}
  random40: {random: 40%}

noise: 20 dB

# The back end is fixed, so that the figures are the same with curvelops installed or not.
methods:
  - method: masked-curvelet
    label: variant
    parameters: &variant {band: [20, 75], p: 1, q: 1, backend: udct}
  - {method: masked-curvelet, label: printed, parameters: &printed {<<: *variant, as_printed: true}}
  - {method: masked-curvelet, label: high-cut, parameters: {<<: *printed, band: [0, 75]}}
  - {method: masked-curvelet, label: quarter-printed, parameters: {<<: *printed, band: [24, 55]}}
  - {method: masked-curvelet, label: quarter-variant, parameters: {<<: *variant, band: [24, 55]}}
  - {method: masked-curvelet, label: wide-band, parameters: {<<: *variant, band: [10, 100]}}
  # The two penalties do best at different thresholds, so each is tuned. The paper only cites a
  # solver, so they also run three times as long.
  - &tuned
    method: masked-curvelet
    label: non-convex-printed
    parameters: *printed
    grid: {noise_threshold: [0.5, 1.1, 2]}
    tune: seeds
  - {<<: *tuned, label: one-norm-printed, parameters: {<<: *printed, q: -1}}
  - {<<: *tuned, label: non-convex-variant, parameters: *variant}
  - {<<: *tuned, label: one-norm-variant, parameters: {<<: *variant, q: -1}}
  - {<<: *tuned, label: non-convex-printed-120, parameters: {<<: *printed, iterations: 120}}
  - {<<: *tuned, label: one-norm-printed-120, parameters: {<<: *printed, q: -1, iterations: 120}}
  # The paper's rival, and the usual remedy for it.
  - {method: masked-curvelet, label: t-x, parameters: {<<: *printed, domain: t-x}}
  - {method: low_cut.py, label: low-cut, parameters: {low_cut: 20}}

comparisons:
  - datasets: shots
    seeds: 20
    sampling: [uniform2, random2, uniform4, random4]
    methods: [printed, variant]
  - {datasets: leaking, sampling: random2, noise: 10 dB, methods: [printed, variant]}
  - datasets: shots
    seeds: 20
    sampling: [random2, uniform4]
    methods: [non-convex-variant, one-norm-variant]
  - {datasets: shots, sampling: uniform4, methods: [non-convex-printed, one-norm-printed], seeds: 20}
  - datasets: shots
    seeds: 20
    sampling: random2
    methods: [
      non-convex-printed-120, one-norm-printed-120, low-cut, quarter-printed, quarter-variant,
    ]
  # The control's lead over it lies close to the margin, so it gets every model.
  - {datasets: shots, sampling: random2, methods: t-x}
  - {datasets: no-roll, sampling: [uniform2, uniform4], methods: [printed, variant, t-x]}
  - {datasets: no-roll, sampling: uniform4, methods: high-cut}
  - {datasets: shots-2ms, sampling: random2, methods: [printed, variant]}
  - datasets: shot
    sampling: [uniform2, random2, uniform4, random4, random40]
    noise: 10 dB
    methods: variant
    seeds: 1
  - datasets: stratton
    sampling: random40
    noise: none
    methods: wide-band
    keep_live: false
    seeds: 1
    ranked: false

stated:
  - sampling
  - methods.variant.parameters.band
  - methods.variant.parameters.p
  - methods.variant.parameters.q
  - methods.wide-band.parameters.band

figures:
  fig01:
    draw: figures.four_samplings
    cases: [shot.uniform2.10dB, shot.random2.10dB, shot.uniform4.10dB, shot.random4.10dB]
    methods: [variant]
    claims: [removes-ground-roll, t-x-cannot, mask-helps-aliasing, non-convex-is-better]
    caption: A shot with dispersive ground roll and random noise, undersampled 2- and 4-fold,
      uniformly and at random (a), and rebuilt from 20–75 Hz (c), with f-k panels (b, d).
  fig02:
    draw: figures.shot_with_gain
    cases: [shot.random40.10dB]
    methods: [variant]
    claims: [quarter-of-spectrum]
    caption: The modelled shot with 40 % of its traces removed, rebuilt from 20–75 Hz because its
      ground roll reaches 18 Hz. Each panel has its own automatic gain.
  fig02-field:
    draw: figures.shot_with_gain
    cases: [stratton.random40]
    methods: [wide-band]
    claims: [removes-ground-roll]
    caption: The Stratton shot with 40 % of its traces removed, rebuilt from 10–100 Hz. Each panel
      has its own automatic gain. This does not show the paper's point. The reflections are
      bridged, but most of the energy is aliased ground roll above 10 Hz, which is neither removed
      nor rebuilt, so the new traces score no better than zeros.
