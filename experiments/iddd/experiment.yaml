version: 3
title: Interpolation and de-noising using dominant dips (Naghizadeh)
summary: The method finds the dominant dips, and restores a gather that has lost 75 % of its traces.
  It interpolates aliased events at 5:1, and denoises better than Canales's f-x method, only if the
  gather is padded with zero traces. The paper does not mention this padding.
paper: iddd
master_seed: 2
seeds: 1

datasets:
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
  random75: {random: 75%}
  decimate5: {decimate: 5}

noise: [0 dB]

methods:
  # A width is in unpadded bins, so this is a boxcar of 3 bins of the padded transform.
  - method: iddd
    label: printed
    parameters: &printed {as_printed: true, padding: 4, width: 0.75, damping: 0.03, band: [0, 125]}
  - {method: iddd, label: narrow-printed, parameters: {<<: *printed, dip_range: [-1, 1]}}
  - method: iddd
    label: shot-printed
    parameters: {<<: *printed, dip_range: [-0.5, 0.5], window: [32, 96]}
  - method: iddd
    label: field-printed
    parameters: {<<: *printed, dip_range: [-4, 4], window: [16, 96]}
  # Straight events need no windows.
  - {method: iddd, label: variant, parameters: {window: 0}}
  - {method: iddd, label: narrow-variant, parameters: {window: 0, dip_range: [-1, 1]}}
  - {method: canales, parameters: {window: 0, order: 12, damping: 0.01}}
  - {method: fk-dip-filter, parameters: {dip_range: [-0.5, 0.5], padding: 4}}
  - {method: fk-dip-filter, label: field-dip-filter, parameters: {dip_range: [-4, 4], padding: 4}}

comparisons:
  - {datasets: three-dips, sampling: all, methods: [printed, canales]}
  - {datasets: three-dips, sampling: random75, noise: none, methods: [printed, variant]}
  - datasets: three-dips-fine
    sampling: decimate5
    noise: none
    methods: [narrow-printed, narrow-variant]
  - {datasets: shot, sampling: all, methods: [shot-printed, fk-dip-filter]}
  - datasets: stratton
    sampling: all
    noise: none
    methods: [field-printed, field-dip-filter]
    ranked: false

stated:
  - noise
  - sampling.random75
  - sampling.decimate5
  - methods.narrow-printed.parameters.dip_range
  - methods.narrow-variant.parameters.dip_range
  - methods.shot-printed.parameters.dip_range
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
    methods: [printed]
    claims: [one-iteration-denoises, amplitudes-kept]
    caption: Denoising at a signal-to-noise ratio of 1, in one iteration. The wavenumber axis is
      padded 4 times, the boxcar is 3 of its bins, μ is 0.03, and all frequencies are searched.
  fig04:
    draw: internals.dip_energy_curve
    cases: [three-dips.all.0dB]
    methods: [printed]
    claims: [peaks-are-true-dips, any-band]
    caption: M(p) of the noisy data of Figure 3a, summed over all frequencies, for dips from −8
      to 8.
  fig05:
    draw: internals.dip_mask
    cases: [three-dips.all.0dB]
    methods: [printed]
    claims: [peaks-are-true-dips]
    caption: The f-k mask built from the three dominant dips of Figure 4, with the padding and the
      boxcar of Figure 3.
  fig06:
    draw: figures.canales
    cases: [three-dips.all.0dB]
    methods: [canales]
    claims: [beats-canales]
    caption: The noisy data of Figure 3a, denoised by Canales's f-x method, with a filter of 12
      coefficients and 1 % prewhitening.
  fig07:
    draw: figures.interpolation
    cases: [three-dips.random75]
    methods: [printed, variant]
    claims: [restores-75-percent, few-iterations-interpolate, interpolated-amplitudes-kept]
    caption: Reconstruction with 75 % of the traces removed at random, in 10 iterations with the
      settings of Figure 3. Panels e and f show our variant.
  fig08:
    draw: figures.dealiasing
    cases: [three-dips-fine.decimate5]
    methods: [narrow-printed, narrow-variant]
    claims: [dealiases-5-to-1]
    caption: Four zero traces between each pair of Figure 2a, filled from a search of dips from −1
      to 1, in 10 iterations with the settings of Figure 3. The source and the letters follow the
      paper's caption, which its text contradicts. Panels e and f show our variant.
  fig09:
    draw: figures.land_shot
    cases: [shot.all.0dB]
    methods: [shot-printed, fk-dip-filter]
    claims: [cleaner-than-dip-filter, curvature-needs-windows]
    caption: A modelled land shot with ground roll and random noise, denoised within dips of ±0.5.
      IDDD has the settings of Figure 3, and keeps three peaks in each window of 32 traces by 96
      samples. The dip filter has the same padding, and a taper of 2 unpadded bins.
  fig09-field:
    draw: figures.land_shot
    cases: [stratton.all]
    methods: [field-printed, field-dip-filter]
    claims: [cleaner-than-dip-filter]
    caption: The Stratton land shot, denoised as in Figure 9, but in windows of 16 traces and within
      dips of ±4. Its reflections are steeper than the paper's ±0.5 allows.
