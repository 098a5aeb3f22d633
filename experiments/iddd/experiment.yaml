version: 2
title: Interpolation and de-noising using dominant dips (Naghizadeh)
paper: iddd
# Seeds 0 and 1 were used to size the populations.
master_seed: 2

datasets:
  # The claims' populations. An event's time is that at the middle trace.
  lines:
    population: 20
    model: &lines
      traces: 80
      samples: 256
      dt: 4 ms
      dx: 25 m
      source: 987.5 m
      wavelet: &ricker {kind: ricker, frequency: {uniform: [20 Hz, 35 Hz]}}
      events:
        - &line
          kind: linear
          time: {uniform: [0.42, 0.60]}
          dip: {uniform: [1, 2.2]}
          amplitude: &either {choice: [{uniform: [-1, -0.6]}, {uniform: [0.6, 1]}]}
        - {<<: *line, dip: {uniform: [-2.2, -1]}}
        - {<<: *line, dip: {uniform: [-0.6, 0.6]}}
  broadband:
    population: 20
    model: {<<: *lines, wavelet: {kind: ormsby, corners: [2, 5, 85, 100]}}
  # Within the paper's search of ±1, and steep enough to alias at 5:1.
  steep:
    population: 100
    model:
      traces: 156
      samples: 224
      dt: 4 ms
      dx: 5 m
      source: 387.5 m
      wavelet: {kind: ricker, frequency: {uniform: [25 Hz, 35 Hz]}}
      events:
        - &steep {<<: *line, time: {uniform: [0.36, 0.53]}, dip: {uniform: [0.5, 0.95]}}
        - {<<: *steep, dip: {uniform: [-0.95, -0.5]}}
        - {<<: *steep, dip: {uniform: [-0.3, 0.3]}}
  land:
    population: 20
    model:
      traces: 64
      samples: 192
      dt: 4 ms
      dx: 10 m
      source: 315 m
      wavelet: *ricker
      events:
        - &gentle
          kind: hyperbolic
          time: {uniform: [0.28, 0.34]}
          velocity: {uniform: [2700, 3500]}
          apex: {uniform: [-100, 100]}
          amplitude: *either
        - {<<: *gentle, time: {uniform: [0.44, 0.50]}}
        - {<<: *gentle, time: {uniform: [0.60, 0.66]}}
      ground_roll:
        band: [5, {uniform: [20, 28]}]
        velocities: [{uniform: [650, 800]}, {uniform: [420, 520]}]
        snr_db: -6
  curved:
    population: 20
    model:
      traces: 56
      samples: 128
      dt: 4 ms
      dx: 15 m
      source: {uniform: [300, 525]}
      wavelet: *ricker
      events:
        - &curve
          kind: hyperbolic
          time: {uniform: [0.10, 0.16]}
          velocity: {uniform: [1800, 2400]}
          amplitude: *either
        - {<<: *curve, time: {uniform: [0.28, 0.34]}}

  # The figures' models.
  three-dips:
    model: &three-dips
      traces: 80
      samples: 352
      dt: 4 ms
      dx: 25 m
      wavelet: {kind: ricker, frequency: 28 Hz}
      events:
        - {kind: linear, time: 0.12, dip: 3.5}
        - {kind: linear, time: 1.10, dip: -2.5, amplitude: -0.8}
        - {kind: linear, time: 0.95, dip: 0.8, amplitude: 0.7}
  # The same events with four more traces between each pair.
  three-dips-fine:
    model:
      <<: *three-dips
      traces: 396
      dx: 5 m
      events:
        - {kind: linear, time: 0.12, dip: 0.7}
        - {kind: linear, time: 1.10, dip: -0.5, amplitude: -0.8}
        - {kind: linear, time: 0.95, dip: 0.16, amplitude: 0.7}
  shot:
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
  stratton: {field: cub4_sample.npy, samples: [0, 700]}

sampling:
  all: {}
  random30: {random: 30%}
  random75: {random: 75%}
  decimate3: {decimate: 3}
  decimate5: {decimate: 5}

noise: [0 dB]

methods:
  # The paper leaves open the boxcar's length and the transform's. A width is in unpadded bins.
  - {method: iddd, label: printed, parameters: &printed {as_printed: true}}
  - {method: iddd, label: printed-5, parameters: &five {<<: *printed, width: 5}}
  - {method: iddd, label: printed-padded, parameters: &padded {<<: *printed, padding: 4, width: 0.75}}
  - {method: iddd, label: printed-fine, parameters: &fine {<<: *printed, padding: 12, width: 0.25}}
  - {method: iddd, label: printed-steps, grid: {iterations: [1, 50]}, parameters: *printed}
  - {method: iddd, label: printed-padded-steps, grid: {iterations: [1, 50]}, parameters: *padded}
  - {method: iddd, label: printed-8, parameters: {<<: *printed, iterations: 8}}
  - {method: iddd, label: printed-windows, parameters: {<<: *printed, window: [16, 64]}}
  # Straight events need no windows, and the paper uses none.
  - {method: iddd, label: variant, parameters: &variant {window: 0}}
  - {method: iddd, label: variant-steps, grid: {iterations: [1, 50]}, parameters: *variant}
  - {method: iddd, label: variant-8, parameters: {<<: *variant, iterations: 8}}
  - {method: iddd, label: variant-windows, parameters: {window: [16, 64]}}
  - {method: iddd, label: default}
  # Figure 8's search.
  - {method: iddd, label: narrow-printed, parameters: {<<: *printed, dip_range: &one [-1, 1]}}
  - {method: iddd, label: narrow-printed-5, parameters: {<<: *five, dip_range: *one}}
  - {method: iddd, label: narrow-printed-padded, parameters: {<<: *padded, dip_range: *one}}
  - {method: iddd, label: narrow-printed-fine, parameters: {<<: *fine, dip_range: *one}}
  - {method: iddd, label: narrow-variant, parameters: &narrow {<<: *variant, dip_range: *one}}
  # Figure 9's search.
  - {method: iddd, label: gentle-printed, parameters: {<<: *printed, dip_range: &half [-0.5, 0.5]}}
  - method: iddd
    label: gentle-printed-windows
    parameters: {<<: *printed, dip_range: *half, window: [32, 64], peaks: 1}
  - method: iddd
    label: gentle-printed-padded
    parameters: {<<: *padded, dip_range: *half, window: [32, 64], peaks: 3}
  - {method: iddd, label: gentle-variant, parameters: {dip_range: *half, window: [32, 64]}}
  - {method: iddd, label: field, parameters: {dip_range: [-4, 4], window: [12, 64]}}
  # Our variant, less one addition.
  - {method: iddd, label: no-padding, parameters: {<<: *variant, padding: 1}}
  - {method: iddd, label: fixed-width, parameters: {<<: *variant, width: 3, damping: 0.01}}
  - {method: iddd, label: hard-edges, parameters: {<<: *variant, soft_edges: false}}
  - {method: iddd, label: one-system, parameters: {<<: *variant, separate_frequencies: false}}
  - {method: iddd, label: three-peaks, parameters: {<<: *variant, peaks: 3}}
  - {method: iddd, label: ringing, parameters: {<<: *narrow, subtract_ringing: false}}
  # Rivals.
  - {method: canales, parameters: {window: 0}, grid: {order: [4, 8, 12, 16, 24]}, tune: seeds}
  - {method: fk-dip-filter, parameters: {dip_range: *half}}
  - {method: fk-dip-filter, label: field-dip-filter, parameters: {dip_range: [-4, 4]}}
  - sinc

comparisons:
  - datasets: lines
    sampling: all
    methods: [printed, printed-5, printed-padded, printed-steps, variant, canales]
  - {datasets: lines, sampling: all, noise: -6, methods: [printed, variant, canales]}
  - {datasets: lines, sampling: all, noise: [0, 20], methods: [printed-padded-steps, variant-steps]}
  - datasets: lines
    sampling: random75
    noise: none
    methods: [
      printed, printed-5, printed-padded, printed-fine, printed-steps, printed-padded-steps,
      printed-8, variant, variant-steps, variant-8, no-padding, fixed-width, hard-edges, one-system,
      three-peaks,
    ]
  - {datasets: lines, sampling: random30, noise: none, methods: [printed, printed-windows]}
  - {datasets: broadband, sampling: all, methods: [printed, variant]}
  - datasets: steep
    sampling: decimate5
    noise: none
    methods: [
      narrow-printed, narrow-printed-5, narrow-printed-padded, narrow-printed-fine, narrow-variant,
      ringing, sinc,
    ]
    seeds: 20
  # Its spread is wide for its distance from the margin, so it gets every model.
  - {datasets: steep, sampling: decimate5, noise: none, methods: narrow-printed-padded}
  - datasets: land
    sampling: all
    methods: [
      gentle-printed, gentle-printed-windows, gentle-printed-padded, gentle-variant, fk-dip-filter,
    ]
  - datasets: curved
    sampling: random30
    noise: none
    methods: [printed, printed-windows, variant, variant-windows]
  - {datasets: curved, sampling: decimate3, noise: none, methods: [variant, default], seeds: 5}
  - {datasets: three-dips, sampling: all, methods: [printed, variant, canales], seeds: 1}
  - {datasets: three-dips, sampling: random75, noise: none, methods: [printed, variant], seeds: 1}
  - datasets: three-dips-fine
    sampling: decimate5
    noise: none
    methods: [narrow-printed, narrow-variant, sinc]
  - datasets: shot
    sampling: all
    methods: [gentle-printed-windows, gentle-variant, fk-dip-filter]
    seeds: 1
  - {datasets: stratton, sampling: all, noise: none, methods: [field, field-dip-filter], ranked: false}

stated:
  - noise
  - sampling.random75
  - sampling.decimate5
  - methods.narrow-variant.parameters.dip_range
  - methods.narrow-printed.parameters.dip_range
  - methods.gentle-printed-windows.parameters.dip_range
  - methods.gentle-variant.parameters.dip_range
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
    methods: [variant]
    claims: [one-iteration-denoises, amplitudes-kept]
    caption: Denoising at a signal-to-noise ratio of 1.
  fig04:
    draw: internals.dip_energy_curve
    cases: [three-dips.all.0dB]
    methods: [printed]
    claims: [peaks-are-true-dips, any-band]
    caption: M(p) of the noisy data of Figure 3a, for dips from −8 to 8.
  fig05:
    draw: internals.dip_mask
    cases: [three-dips.all.0dB]
    methods: [printed]
    claims: [peaks-are-true-dips]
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
    methods: [variant]
    claims: [restores-75-percent, few-iterations-interpolate]
    caption: Reconstruction with 75 % of the traces removed at random.
  fig08:
    draw: figures.dealiasing
    cases: [three-dips-fine.decimate5]
    methods: [narrow-variant]
    claims: [dealiases-5-to-1]
    caption: Four zero traces between each pair of Figure 2a, filled from a search of dips from −1
      to 1. The source and the letters follow the paper's caption, which its text contradicts.
  fig09:
    draw: figures.land_shot
    cases: [shot.all.0dB]
    methods: [gentle-variant, fk-dip-filter]
    claims: [cleaner-than-dip-filter, curvature-needs-windows]
    caption: A modelled land shot with ground roll and random noise, denoised within dips of ±0.5.
  fig09-field:
    draw: figures.land_shot
    cases: [stratton.all]
    methods: [field, field-dip-filter]
    claims: [cleaner-than-dip-filter]
    caption: The Stratton land shot, denoised within dips of ±4. Its reflections are steeper than
      the paper's ±0.5 allows.
