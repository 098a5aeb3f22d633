version: 3
title: Curvelet reconstruction under a frequency mask (Gholami)
summary: The method fills missing traces and removes ground roll in one step, provided that the
  ground roll stays below 10 Hz. It does so by fitting only one band of frequencies. On aliased
  data, this gains little or nothing over the usual fit to all frequencies.
paper: masked-curvelet
master_seed: 2
seeds: 1
# The middle band of the scores is the band that Figure 1 inverts.
bands: [20 Hz, 75 Hz]

datasets:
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
      # The paper's premise: the ground roll has a band of its own, below 10 Hz.
      ground_roll: {band: [2, 9], velocities: [900, 550], snr_db: -9, fade: 160 ms}
  stratton: {field: cub4_sample.npy, samples: [0, 700]}

sampling:
  uniform2: {decimate: 2}
  random2: {random: 50%}
  uniform4: {decimate: 4}
  random4: {random: 75%}
  random40: {random: 40%}

noise: 10 dB

methods:
  - method: masked-curvelet
    label: printed
    parameters: &printed
      as_printed: true
      band: [20, 75]
      p: 1
      q: 1
      iterations: 40
      scales: 5
      penalty_unit: 25
      noise_threshold: 2
      # Fixed, so that the figures are the same with curvelops installed or not.
      backend: udct
  - {method: masked-curvelet, label: wide-band, parameters: {<<: *printed, band: [10, 100]}}

comparisons:
  - {datasets: shot, sampling: [uniform2, random2, uniform4, random4], methods: printed}
  - {datasets: shot, sampling: random40, methods: wide-band}
  - datasets: stratton
    sampling: random40
    noise: none
    methods: wide-band
    keep_live: false
    ranked: false

stated:
  - sampling
  - methods.printed.parameters.band
  - methods.printed.parameters.p
  - methods.printed.parameters.q
  - methods.wide-band.parameters.band

figures:
  fig01:
    draw: figures.four_samplings
    cases: [shot.uniform2.10dB, shot.random2.10dB, shot.uniform4.10dB, shot.random4.10dB]
    methods: [printed]
    claims: [removes-ground-roll, t-x-cannot, mask-helps-aliasing, non-convex-is-better]
    caption: A shot with dispersive ground roll below 10 Hz and random noise, undersampled 2- and
      4-fold, uniformly and at random (a), and rebuilt from 20–75 Hz (c), with f-k panels (b, d).
      Rows (b) and (d) are normalised separately, each to its own peak.
      The SNR is on all traces. We chose 40 iterations, 5 scales, a last threshold of twice the
      estimated noise, and 25 thresholds for the penalty's unit.
  fig02:
    draw: figures.shot_with_gain
    cases: [shot.random40.10dB]
    methods: [wide-band]
    claims: [removes-ground-roll, quarter-of-spectrum]
    caption: The modelled shot with 40 % of its traces removed, rebuilt from 10–100 Hz with the
      other settings of Figure 1. A little ground roll is left at the record's ends, where its fade
      spreads it above 10 Hz. Each panel has its own automatic gain, which is limited where there
      are no events. The SNR is on all traces, before the gain.
  fig02-field:
    draw: figures.shot_with_gain
    cases: [stratton.random40]
    methods: [wide-band]
    claims: [removes-ground-roll]
    caption: The Stratton shot with 40 % of its traces removed, rebuilt from 10–100 Hz with the
      other settings of Figure 1. Each panel has its own automatic gain. This shot breaks the
      paper's premise, and does not show its point. The reflections are bridged, but most of the
      energy is aliased ground roll above 10 Hz, which is neither removed nor rebuilt. So the new
      traces score hardly better than zeros.
