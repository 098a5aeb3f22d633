version: 1
title: Interpolation and de-noising using dominant dips (Naghizadeh)
paper: iddd

datasets:
  three-dips:
    model:
      traces: 80
      samples: 256
      dt: 4 ms
      dx: 25 m
      wavelet: {kind: ricker, frequency: 25 Hz}
      events:
        - {kind: linear, time: 0.10, dip: 2.0}
        - {kind: linear, time: 0.62, dip: -1.0, amplitude: -0.8}
        - {kind: linear, time: 0.74, dip: 0.5, amplitude: 0.7}
  # The same events with four more traces between each pair.
  three-dips-fine:
    model:
      traces: 396
      samples: 256
      dt: 4 ms
      dx: 5 m
      wavelet: {kind: ricker, frequency: 25 Hz}
      events:
        - {kind: linear, time: 0.10, dip: 0.4}
        - {kind: linear, time: 0.62, dip: -0.2, amplitude: -0.8}
        - {kind: linear, time: 0.74, dip: 0.1, amplitude: 0.7}
  land:
    model:
      traces: 96
      samples: 400
      dt: 4 ms
      dx: 10 m
      source: 475 m
      wavelet: {kind: ricker, frequency: 30 Hz}
      events:
        - {kind: hyperbolic, time: 0.35, velocity: 2700}
        - {kind: hyperbolic, time: 0.62, velocity: 2900, amplitude: -0.8}
        - {kind: hyperbolic, time: 0.90, velocity: 3200, amplitude: 0.7, apex: 200}
        - {kind: hyperbolic, time: 1.25, velocity: 3500, amplitude: 0.6, apex: -300}
      ground_roll: {band: [5, 25], velocities: [700, 450], snr_db: -6}
  curved:
    model:
      traces: 80
      samples: 256
      dt: 4 ms
      dx: 15 m
      source: 600 m
      events:
        - {kind: hyperbolic, time: 0.25, velocity: 1800}
        - {kind: hyperbolic, time: 0.50, velocity: 1900, amplitude: -0.8}
        - {kind: hyperbolic, time: 0.75, velocity: 2100, amplitude: 0.7}
  stratton: {field: cub4_sample.npy, samples: [0, 700]}

sampling:
  all: {}
  random30: {random: 30%}
  random75: {random: 75%}
  decimate5: {decimate: 5}

noise: [0 dB]

methods:
  # Straight events need no windows, and the paper uses none.
  - {method: iddd, parameters: {window: 0}}
  - canales
  - {method: iddd, label: iddd-steps, grid: {iterations: [1, 8, 10, 50]}, parameters: {window: 0}}
  - {method: iddd, label: iddd-narrow-search, parameters: {dip_range: [-1, 1], window: 0}}
  - {method: iddd, label: iddd-gentle, parameters: {dip_range: [-0.5, 0.5], window: [32, 64]}}
  - {method: fk-dip-filter, parameters: {dip_range: [-0.5, 0.5]}}
  - {method: iddd, label: iddd-windows, grid: {window: [0, [16, 64]]}}

comparisons:
  - {datasets: three-dips, sampling: all, noise: [0, -6], methods: [iddd, canales]}
  - {datasets: three-dips, sampling: all, noise: [0, 20], methods: [iddd, iddd-steps]}
  - {datasets: three-dips, sampling: random75, noise: none, methods: [iddd, iddd-steps]}
  - {datasets: three-dips, sampling: decimate5, noise: none, methods: iddd}
  - {datasets: three-dips-fine, sampling: decimate5, noise: [none, 0], methods: iddd-narrow-search}
  - {datasets: land, sampling: all, noise: 0, methods: [iddd-gentle, fk-dip-filter]}
  - {datasets: curved, sampling: random30, noise: none, methods: iddd-windows}
  - datasets: stratton
    sampling: all
    noise: none
    methods: [iddd-gentle, fk-dip-filter]
    ranked: false

stated:
  - noise
  - sampling.random75
  - sampling.decimate5
  - methods.iddd-narrow-search.parameters.dip_range
  - methods.iddd-gentle.parameters.dip_range
  - methods.fk-dip-filter.parameters.dip_range

figures:
  fig01:
    draw: figures.angular_search
    caption: The rays of the angular search for dips of −1, 0, 1, 2 and 4 samples per trace. A ray
      that leaves one side of the wavenumber axis comes back at the other.
  fig02:
    draw: figures.model
    cases: [three-dips.all.0dB]
    caption: Three linear events, and their f-k panel.
  fig03:
    draw: figures.denoising
    cases: [three-dips.all.0dB]
    methods: [iddd]
    claims: [one-iteration-denoises, amplitudes-kept]
    caption: Denoising at a signal-to-noise ratio of 1.
  fig04:
    draw: internals.dip_energy_curve
    cases: [three-dips.all.0dB]
    claims: [peaks-are-true-dips, any-band]
    caption: M(p) of the noisy data of Figure 3a, for dips from −8 to 8.
  fig05:
    draw: internals.dip_mask
    cases: [three-dips.all.0dB]
    caption: The f-k mask built from the dominant dips of Figure 4.
  fig06:
    draw: figures.canales
    cases: [three-dips.all.0dB]
    methods: [canales]
    claims: [beats-canales]
    caption: The noisy data of Figure 3a, denoised by Canales's f-x method.
  fig07:
    draw: figures.interpolation
    cases: [three-dips.random75]
    methods: [iddd]
    claims: [restores-75-percent, few-iterations-interpolate]
    caption: Reconstruction with 75 % of the traces removed at random.
  fig08:
    draw: figures.dealiasing
    cases: [three-dips-fine.decimate5]
    methods: [iddd-narrow-search]
    claims: [dealiases-5-to-1]
    caption: Four zero traces between each pair of Figure 2a, filled from a search of dips from −1
      to 1. The source and the letters follow the paper's caption, which its text contradicts.
  fig09:
    draw: figures.land_shot
    cases: [land.all.0dB]
    methods: [iddd-gentle, fk-dip-filter]
    claims: [cleaner-than-dip-filter, curvature-needs-windows]
    caption: A modelled land shot with ground roll and random noise, denoised within dips of ±0.5.
  fig09-field:
    draw: figures.land_shot
    cases: [stratton.all]
    methods: [iddd-gentle, fk-dip-filter]
    caption: The Stratton land shot, denoised within dips of ±0.5.
