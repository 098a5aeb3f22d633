version: 2
title: Multidimensional Fourier regularization (Khatchatrian)
paper: fourier-regularization
# Seeds 0 and 1 were used to size the populations.
master_seed: 2

datasets:
  # The claims' populations. The slow, linear event is signal, as the ground roll is in the paper.
  # At the top of the band it comes close to the input's Nyquist wavenumber.
  shots:
    population: 20
    model: &shots
      traces: 241
      samples: 192
      dt: 4 ms
      dx: 2.5 m
      wavelet: &flat {kind: ormsby, corners: [5, 10, 40, 45]}
      events:
        - &curve
          kind: hyperbolic
          time: {uniform: [0.15, 0.25]}
          velocity: {uniform: [1900, 2500]}
          amplitude: &either {choice: [{uniform: [-1, -0.6]}, {uniform: [0.6, 1]}]}
        - {<<: *curve, time: {uniform: [0.40, 0.55]}}
        - &roll {kind: linear, time: {uniform: [0.04, 0.08]}, dip: {uniform: [0.6, 0.68]}, amplitude: 1.5}
  aliased:
    population: 20
    model:
      <<: *shots
      traces: 81
      events: [*curve, {<<: *roll, dip: {uniform: [1.4, 2]}}]
  avo:
    population: 20
    model:
      traces: 81
      samples: 176
      dt: 4 ms
      dx: 12.5 m
      wavelet: *flat
      events:
        - &avo
          <<: *curve
          time: {uniform: [0.08, 0.12]}
          velocity: {uniform: [2250, 2500]}
          gradient: {uniform: [-0.8, 0.8]}
        - {<<: *avo, time: {uniform: [0.28, 0.32]}}
        - {<<: *avo, time: {uniform: [0.44, 0.48]}}
  survey:
    population: 20
    model: &survey
      kind: land-survey
      geology: structure
      coordinates: midpoint-offset
      bins: [16, 16, 8, 8]
      spacing: [25, 25, 160, 160]
      source_lines: 400
      receiver_lines: 300
      rotation: {uniform: [0, 40]}
      start_time: 0.2
      samples: 48
      wavelet: {kind: ricker, frequency: {uniform: [22 Hz, 28 Hz]}}
  gathers:
    population: 20
    model: &gathers
      traces: 64
      samples: 128
      dt: 4 ms
      dx: 12.5 m
      source: {uniform: [200, 600]}
      wavelet: &ricker {kind: ricker, frequency: {uniform: [20 Hz, 28 Hz]}}
      events:
        - &gentle {<<: *curve, time: {uniform: [0.08, 0.14]}, velocity: {uniform: [2800, 3600]}}
        - {<<: *gentle, time: {uniform: [0.22, 0.28]}}
        - {<<: *gentle, time: {uniform: [0.36, 0.42]}}
  cubes:
    population: 20
    model: {<<: *gathers, traces: [20, 20], source: [{uniform: [0, 250]}, {uniform: [0, 250]}]}
  rolls:
    population: 20
    model:
      traces: [32, 32]
      samples: 112
      dt: 4 ms
      dx: 12.5 m
      source: [&middle {uniform: [170, 220]}, *middle]
      wavelet: *ricker
      events:
        - {<<: *curve, time: {uniform: [0.14, 0.20]}}
        - {<<: *curve, time: {uniform: [0.28, 0.36]}, velocity: {uniform: [2400, 3000]}}
      ground_roll:
        band: [5, {uniform: [16, 20]}]
        velocities: [{uniform: [620, 700]}, {uniform: [500, 560]}]
        snr_db: -15
  # Plane waves in every direction, none slower than 4000 m/s.
  cone:
    population: 20
    model: &cone
      traces: [20, 20]
      samples: 64
      dt: 4 ms
      dx: 25 m
      source: 237.5 m
      wavelet: {kind: ricker, frequency: 30 Hz}
      events:
        - &plane
          kind: linear
          time: {uniform: [0.11, 0.14]}
          dip: [&two {uniform: [-1.1, 1.1]}, *two]
          amplitude: *either
        - *plane
        - *plane
        - *plane
        - *plane
  ball:
    population: 20
    model:
      <<: *cone
      traces: [10, 10, 10, 10]
      samples: 32
      source: 112.5 m
      events:
        - &wave
          <<: *plane
          time: {uniform: [0.055, 0.07]}
          dip: [&four {uniform: [-0.78, 0.78]}, *four, *four, *four]
        - *wave
        - *wave
        - *wave
        - *wave

  # The figures' models.
  shot:
    model: &shot
      traces: 237
      samples: 200
      dt: 4 ms
      dx: 2.5 m
      wavelet: *flat
      events:
        - {kind: hyperbolic, time: 0.18, velocity: 2000, gradient: -0.6}
        - {kind: hyperbolic, time: 0.40, velocity: 2400, amplitude: -0.8, gradient: 1.4}
        - {kind: hyperbolic, time: 0.64, velocity: 2800, amplitude: 0.4, gradient: 0.6}
        - {kind: linear, time: 0.06, dip: 0.65, amplitude: 1.2}
  large-survey:
    model: &large
      <<: *survey
      bins: [32, 32, 8, 8]
      spacing: [25, 25, 150, 150]
      rotation: 20
      samples: 64
      wavelet: {kind: ricker, frequency: 25 Hz}
  tenerife:
    model: {<<: *large, bins: [32, 32, 10, 10], spacing: [12.5, 12.5, 100, 100]}
    stations: [source_shapes_tenerife.shp, receiver_shapes_tenerife.shp]
  cube:
    model:
      traces: [32, 32]
      samples: 128
      dt: 4 ms
      dx: 25 m
      source: 390 m
      events:
        - {kind: linear, time: 0.12, dip: [0.4, 0.3]}
        - {kind: hyperbolic, time: 0.24, velocity: 4000, amplitude: -0.8}
        - {kind: linear, time: 0.40, dip: [-0.3, -0.6], amplitude: 0.7}
  real3d: {field: real3d.bin}
  roll:
    model:
      traces: [48, 48]
      samples: 200
      dt: 4 ms
      dx: 10 m
      source: 235 m
      events:
        - {kind: hyperbolic, time: 0.20, velocity: 2000}
        - {kind: hyperbolic, time: 0.40, velocity: 2400, amplitude: -0.8}
        - {kind: hyperbolic, time: 0.60, velocity: 2800, amplitude: 0.7}
      ground_roll: {band: [5, 22], velocities: [650, 450], snr_db: -15}

sampling:
  all: {}
  decimate2: {decimate: 2}
  decimate4: {decimate: 4}
  random30: {random: 30%}
  random50: {random: 50%}

methods:
  # The paper pads, and leaves open by how much, and the limits, the band and the cone's velocity.
  - &method
    method: fourier-regularization
    label: printed-padded
    parameters: &padded {as_printed: true, padding: 2}
  - {<<: *method, label: printed-unpadded, parameters: {<<: *padded, padding: 1}}
  - {<<: *method, label: printed-full-axis, parameters: {<<: *padded, end_limit: 1}}
  - {<<: *method, label: printed-band, parameters: &band {<<: *padded, band: [4, 55], end_limit: 1}}
  - {<<: *method, label: printed-half, parameters: &half {<<: *band, end_limit: 0.5}}
  - {<<: *method, label: printed-half-3d, parameters: {<<: *half, padding: 1.5}}
  - <<: *method
    label: printed-5d-padded
    parameters: &5d-padded {<<: *padded, padding: 1.5, band: [4, 62], end_limit: [0.6, 0.6, 0.3, 0.3]}
  - {<<: *method, label: printed-5d-low, parameters: {<<: *5d-padded, end_limit: [0.4, 0.4, 0.2, 0.2]}}
  # Its bins are finer, and fewer are filled.
  - <<: *method
    label: printed-tenerife
    parameters: {<<: *5d-padded, end_limit: [0.4, 0.4, 0.2, 0.2], iterations: 600}
  - {<<: *method, label: variant, parameters: &variant {window: 0}}
  - {<<: *method, label: variant-full-axis, parameters: {<<: *variant, end_limit: 1}}
  - {<<: *method, label: variant-5d, parameters: {band: [4, 62]}}
  - {<<: *method, label: default, parameters: {}}
  - {<<: *method, label: windowed, parameters: {window: [20, 48]}}
  - &filter {method: cone-filter, label: cone-variant, parameters: &1200 {min_velocity: 1200 m/s}}
  # Forty iterations converge here.
  - <<: *filter
    label: cone-printed
    parameters: &cone-printed {<<: *1200, as_printed: true, padding: 1.5, iterations: 40}
  - {<<: *filter, label: cone-printed-900, parameters: {<<: *cone-printed, min_velocity: 900 m/s}}
  - {<<: *filter, label: cone-printed-3000, parameters: {<<: *cone-printed, min_velocity: 3000 m/s}}
  - {<<: *filter, label: cone-printed-adaptive, parameters: {<<: *cone-printed, subtraction: adaptive}}
  # One step that takes all of the cone is the ordinary f-k filter.
  - {<<: *filter, label: plain-cone, parameters: {<<: *cone-printed, iterations: 1, start_limit: 1}}
  # Our variant, less one addition.
  - {<<: *method, label: unit-gain, parameters: {<<: *variant, optimal_gain: false}}
  - {<<: *method, label: free-threshold, parameters: {<<: *variant, hold_threshold: false}}
  - {<<: *method, label: growing-limits, parameters: {<<: *variant, start_limit: 0.1}}
  - {<<: *method, label: zero-threshold, parameters: {<<: *variant, noise_threshold: 0}}
  - {<<: *filter, label: cone-only, parameters: {<<: *1200, search: cone}}

comparisons:
  - datasets: shots
    sampling: decimate4
    methods: [printed-unpadded, printed-padded, printed-full-axis, variant, variant-full-axis]
  - {datasets: aliased, sampling: decimate4, methods: [printed-full-axis, variant-full-axis]}
  - datasets: avo
    sampling: decimate2
    methods: [printed-padded, printed-full-axis, variant, variant-full-axis]
  - datasets: survey
    sampling: all
    noise: 10 dB
    methods: [printed-5d-padded, printed-5d-low, variant-5d]
    keep_live: true
  - {datasets: gathers, sampling: [all, random30], noise: 0 dB, methods: [printed-half, windowed]}
  - {datasets: cubes, sampling: [all, random30], noise: 0 dB, methods: [printed-half-3d, variant]}
  - {datasets: gathers, sampling: all, noise: 0 dB, methods: [printed-band, variant, zero-threshold]}
  - datasets: gathers
    sampling: random50
    methods: [variant, unit-gain, free-threshold, growing-limits]
  - datasets: rolls
    sampling: random30
    methods: [
      cone-printed, cone-printed-900, cone-printed-adaptive, cone-printed-3000, cone-variant,
      cone-only, plain-cone,
    ]
  # The claim on interference makes its own sampling patterns.
  - {datasets: [cone, ball], sampling: all, methods: linear}
  - {datasets: shot, sampling: decimate4, noise: 25 dB, methods: printed-padded, seeds: 1}
  - &one-survey
    datasets: large-survey
    sampling: all
    noise: 10 dB
    methods: printed-5d-padded
    keep_live: true
    seeds: 1
  - {<<: *one-survey, datasets: tenerife, methods: printed-tenerife}
  - {datasets: cube, sampling: all, noise: 0 dB, methods: default, seeds: 1}
  - {datasets: real3d, sampling: all, noise: 3 dB, methods: windowed, ranked: false, seeds: 1}
  - {datasets: roll, sampling: random30, methods: [cone-printed, cone-variant], seeds: 1}

stated: [sampling.decimate2, sampling.decimate4]

figures:
  fig01:
    draw: theory.leakage
    caption: Two sine waves (a), a sampling operator with a gap and 2× upsampling (b), and their
      product (c), each above its spectrum. Upsampling repeats the spectrum, and the gap smears it.
  fig02:
    draw: internals.spectrum_by_iteration
    cases: [shot.decimate4.25dB]
    methods: [printed-padded]
    caption: The input's f-k spectrum, and the accumulated spectrum as the iterations go.
  fig03:
    draw: figures.upsampling
    cases: [shot.decimate4.25dB]
    methods: [printed-padded]
    claims: [upsamples]
    caption: Upsampling by 4, with the difference between input and output at the input traces.
      The dipping event comes close to aliasing, and the input has 25 dB of noise.
  fig04:
    draw: figures.amplitudes
    cases: [avo.decimate2]
    methods: [printed-padded]
    claims: [keeps-amplitude-against-offset]
    caption: Amplitude against offset along three reflections, after upsampling by 2.
  fig05: &geometry
    draw: survey.geometry
    cases: [large-survey.all.10dB]
    methods: [printed-5d-padded]
    claims: [fills-sparse-survey]
    caption: The sources and receivers of a modelled orthogonal survey with skids and obstacles,
      before and after 5D regularization in midpoint and offset.
  fig05-field:
    <<: *geometry
    cases: &tenerife [tenerife.all.10dB]
    methods: [printed-tenerife]
    caption: The centre of the Tenerife survey, before and after 5D regularization.
  fig06: &gathers-figure
    <<: *geometry
    draw: survey.fold_and_gathers
    caption: Fold and CMP gathers of that survey, before and after 5D regularization. The gathers are
      filled, but most of the moveout is lost, and they score about as the copied stack does.
  fig06-field:
    <<: *gathers-figure
    cases: *tenerife
    methods: [printed-tenerife]
    caption: Fold and CMP gathers at the Tenerife positions, before and after 5D regularization.
  fig07: &slice
    <<: *geometry
    draw: survey.time_slice
    caption: A time slice of that survey's stack, before and after 5D regularization.
  fig07-field:
    <<: *slice
    cases: *tenerife
    methods: [printed-tenerife]
    caption: The same time slice for the Tenerife positions.
  fig08:
    <<: *geometry
    draw: internals.migration
    claims: [improves-migration]
    caption: One inline of that survey's 3D prestack time migration, before and after 5D
      regularization. The noise and the footprint go. The structure was clear before.
  fig09:
    draw: figures.random_noise
    cases: [cube.all.0dB]
    methods: [default]
    claims: [removes-random-noise]
    caption: Random-noise attenuation in 3D. One line of the cube is shown.
  fig09-field:
    draw: figures.random_noise
    cases: [real3d.all.3dB]
    methods: [windowed]
    caption: Random-noise attenuation of a stacked field cube, in windows. The cube is clean, so
      noise is added at 3 dB. One line is shown.
  fig10:
    draw: figures.random_noise
    cases: [gathers.all.0dB]
    methods: [windowed]
    claims: [removes-random-noise]
    caption: Random-noise attenuation in 2D, in windows.
  fig10-field:
    draw: internals.random_noise_on_one_line
    cases: [real3d.all.3dB]
    methods: [windowed]
    caption: The line of Figure 9, denoised on its own in 2D.
  fig11:
    draw: theory.search_cone
    caption: The area searched for signal at three iterations, for a velocity of 1200 m/s. It is
      the cone, cut off at the growing wavenumber limits.
  fig12:
    draw: figures.linear_noise
    cases: [roll.random30]
    methods: [cone-printed, cone-variant]
    claims: [removes-linear-noise, keeps-fast-signal]
    caption: Three receiver lines of a 3D shot with ground roll and 30 % of its traces missing.
  fig13:
    draw: reliability.interference_estimate
    cases: [cone.all, ball.all]
    claims: [interference-predicts-quality]
    caption: The minimum-velocity cone (a). Its disc at one frequency, convolved with the spectrum
      of a sampling pattern (b), gives the interference (c), shown against the SNR that the
      algorithm as printed achieves (d).
