version: 1
title: Multidimensional Fourier regularization (Khatchatrian)
paper: fourier-regularization

datasets:
  # Its slow, linear events are part of the signal, as the ground roll is in the paper.
  shot:
    model:
      <<: &shot
        traces: 237
        samples: 200
        dt: 4 ms
        dx: 2.5 m
        wavelet: {kind: ricker, frequency: 20 Hz}
      events:
        - {kind: hyperbolic, time: 0.18, velocity: 2000, gradient: -0.6}
        - {kind: hyperbolic, time: 0.40, velocity: 2400, amplitude: -0.8, gradient: 1.4}
        - {kind: hyperbolic, time: 0.64, velocity: 2800, amplitude: 0.4, gradient: 0.6}
        - {kind: linear, time: 0.06, dip: 0.55, amplitude: 0.8}
  avo:
    model:
      <<: *shot
      traces: 79
      dx: 12.5 m
      events:
        - {kind: hyperbolic, time: 0.15, velocity: 3000, gradient: -0.6}
        - {kind: hyperbolic, time: 0.38, velocity: 3200, amplitude: -0.8, gradient: 1.4}
        - {kind: hyperbolic, time: 0.62, velocity: 3500, amplitude: 0.4, gradient: 0.6}
  aliased:
    model:
      <<: *shot
      traces: 77
      events: [{kind: linear, time: 0.08, dip: 2}, {kind: linear, time: 0.7, dip: -1.6}]
  plane-waves:
    model:
      traces: [10, 10, 10, 10]
      samples: 64
      dt: 4 ms
      dx: 25 m
      events:
        - {kind: linear, time: 0.05, dip: [0.5, -0.3, 0.2, 0.4]}
        - {kind: linear, time: 0.13, dip: [-0.6, 0.4, 0.3, -0.2], amplitude: -0.8}
        - {kind: linear, time: 0.18, dip: [0.1, 0.7, -0.5, 0.3], amplitude: 0.6}
  stations:
    model: &stations
      kind: land-survey
      coordinates: shot-receiver
      bins: [9, 9, 9, 9]
      spacing: [100, 100, 100, 100]
      samples: 64
      wavelet: {kind: ricker, frequency: 20 Hz}
  survey:
    model: &survey
      kind: land-survey
      coordinates: midpoint-offset
      bins: [24, 24, 4, 4]
      spacing: [25, 25, 200, 200]
      source_lines: 250
      receiver_lines: 200
      samples: 64
      wavelet: {kind: ricker, frequency: 20 Hz}
  tenerife-stations:
    model: *stations
    stations: &tenerife [source_shapes_tenerife.shp, receiver_shapes_tenerife.shp]
  tenerife-survey:
    model: {<<: *survey, spacing: [25, 25, 300, 300]}
    stations: *tenerife
  line:
    model:
      kind: prestack-line
      offsets: 5
      offset_step: 80
      midpoints: 121
      midpoint_step: 10
      samples: 170
      wavelet: {kind: ricker, frequency: 22 Hz}
      diffractors: [[300, 350], [600, 450], [900, 330]]
      reflectors: [[130, 3], [720, -9]]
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
  # Events in every direction, none slower than 4000 m/s.
  cone:
    model:
      traces: [20, 20]
      samples: 48
      dt: 4 ms
      dx: 25 m
      source: 240 m
      events:
        - {kind: linear, time: 0.07, dip: [1.2, 0.3]}
        - {kind: linear, time: 0.09, dip: [-0.4, 1.3], amplitude: -1}
        - {kind: linear, time: 0.11, dip: [-1.0, -0.9]}
        - {kind: linear, time: 0.12, dip: [0.5, -0.7], amplitude: -1}
        - {kind: hyperbolic, time: 0.08, velocity: 4000}

sampling:
  all: {}
  decimate2: {decimate: 2}
  decimate4: {decimate: 4}
  midpoints3: {decimate: [1, 3]}
  random10: {random: 10%}
  random30: {random: 30%}
  random40: {random: 40%}
  random50: {random: 50%}
  random60: {random: 60%}
  random70: {random: 70%}
  random75: {random: 75%}
  random80: {random: 80%}
  random85: {random: 85%}
  random90: {random: 90%}
  jitter2x1: {jitter: [2, 1]}
  jitter2x2: {jitter: [2, 2]}
  jitter4x1: {jitter: [4, 1]}
  jitter3x1: {jitter: [3, 1]}
  jitter3x3: {jitter: [3, 3]}
  jitter3x2: {jitter: [3, 2]}
  decimate2x1: {decimate: [2, 1]}
  decimate2x2: {decimate: [2, 2]}
  decimate4x1: {decimate: [4, 1]}
  decimate3x1: {decimate: [3, 1]}
  decimate3x3: {decimate: [3, 3]}
  decimate3x2: {decimate: [3, 2]}
  hole4: {gap: 4}
  hole8: {gap: 8}
  hole12: {gap: 12}
  strip4: {gap: [4, 0]}
  strip10: {gap: [10, 0]}
  edges2: {edges: 2}
  edges5: {edges: 5}
  lines-random50: {decimate: [2, 1], random: 50%}
  strip-random50: {gap: [10, 0], random: 50%}
  hole-random70: {gap: 8, random: 70%}
  jitter-random50: {jitter: [2, 1], random: 50%}

methods:
  - {method: fourier-regularization, parameters: {window: 0}}
  - {method: fourier-regularization, label: fit-all, parameters: {window: 0, noise_threshold: 0}}
  - method: fourier-regularization
    label: full-axis
    parameters: {window: 0, noise_threshold: 0, start_limit: 0.1, end_limit: 1}
  - {method: fourier-regularization, label: windowed, parameters: {window: [24, 64]}}
  - {method: cone-filter, parameters: {min_velocity: 1200 m/s}}
  - {method: cone-filter, label: cone-only, parameters: {min_velocity: 1200 m/s, search: cone}}

comparisons:
  - {datasets: shot, sampling: decimate4, methods: [fit-all, full-axis], keep_live: false}
  - {datasets: aliased, sampling: decimate4, methods: fourier-regularization}
  - {datasets: avo, sampling: decimate2, methods: fourier-regularization}
  - {datasets: plane-waves, sampling: random80, methods: fourier-regularization}
  - {datasets: survey, sampling: random10, methods: fourier-regularization, keep_live: true}
  - datasets: [stations, tenerife-stations, tenerife-survey]
    sampling: all
    methods: fourier-regularization
    keep_live: true
  - {datasets: line, sampling: [midpoints3, random70], methods: fourier-regularization}
  - {datasets: cube, sampling: all, noise: 0 dB, methods: fourier-regularization}
  - {datasets: avo, sampling: all, noise: 0 dB, methods: windowed}
  - {datasets: real3d, sampling: all, methods: windowed, ranked: false}
  - {datasets: roll, sampling: random30, methods: [cone-filter, cone-only]}
  - datasets: cone
    methods: fourier-regularization
    ranked: false
    sampling: [
      random30, random40, random50, random60, random70, random75, random80, random85,
      random90, jitter2x1, jitter2x2, jitter4x1, jitter3x1, jitter3x3, jitter3x2,
      decimate2x1, decimate2x2, decimate4x1, decimate3x1, decimate3x3, decimate3x2, hole4,
      hole8, hole12, strip4, strip10, edges2, edges5, lines-random50, strip-random50,
      hole-random70, jitter-random50,
    ]

stated: [sampling.decimate2, sampling.decimate4, sampling.midpoints3]

figures:
  fig01:
    draw: theory.leakage
    caption: Two sine waves (a), a sampling operator with a gap and 2× upsampling (b), and their
      product (c), each above its spectrum. Upsampling repeats the spectrum, and the gap smears it.
  fig02:
    draw: internals.spectrum_by_iteration
    cases: [shot.decimate4]
    caption: The input's f-k spectrum, and the accumulated spectrum as the iterations go.
  fig03:
    draw: figures.upsampling
    cases: [shot.decimate4]
    methods: [fit-all]
    claims: [upsamples]
    caption: Upsampling by 4, with the difference between input and output at the input traces.
  fig04:
    draw: figures.amplitudes
    cases: [avo.decimate2]
    methods: [fourier-regularization]
    claims: [keeps-amplitude-against-offset]
    caption: Amplitude against offset along three reflections, after upsampling by 2.
  fig05:
    draw: survey.geometry
    cases: [stations.all]
    methods: [fourier-regularization]
    caption: A modelled orthogonal survey with skids and obstacles, before and after 5D
      regularization in shot and receiver coordinates.
  fig05-field:
    draw: survey.geometry
    cases: [tenerife-stations.all]
    methods: [fourier-regularization]
    caption: The centre of the Tenerife survey, before and after 5D regularization in shot and
      receiver coordinates.
  fig06:
    draw: survey.fold_and_gathers
    cases: [survey.random10]
    methods: [fourier-regularization]
    claims: [fills-sparse-survey]
    caption: Fold and CMP gathers of a sparse modelled survey, before and after 5D regularization
      in midpoint and offset.
  fig06-field:
    draw: survey.fold_and_gathers
    cases: [tenerife-survey.all]
    methods: [fourier-regularization]
    caption: Fold and CMP gathers at the Tenerife positions, before and after 5D regularization.
  fig07:
    draw: survey.time_slice
    cases: [survey.random10]
    methods: [fourier-regularization]
    caption: A time slice of the stack through a channel, before and after 5D regularization.
  fig07-field:
    draw: survey.time_slice
    cases: [tenerife-survey.all]
    methods: [fourier-regularization]
    caption: The same time slice for the Tenerife positions.
  fig08:
    draw: internals.migration
    cases: [line.midpoints3]
    methods: [fourier-regularization]
    claims: [improves-migration]
    caption: Prestack Kirchhoff time migration of a line with diffractors and dipping reflectors,
      before and after its midpoints are upsampled by 3.
  fig09:
    draw: figures.random_noise
    cases: [cube.all.0dB]
    methods: [fourier-regularization]
    claims: [removes-random-noise]
    caption: Random-noise attenuation in 3D. One line of the cube is shown.
  fig09-field:
    draw: figures.random_noise
    cases: [real3d.all]
    methods: [windowed]
    caption: Random-noise attenuation of a stacked field cube, in windows. One line is shown.
  fig10:
    draw: figures.random_noise
    cases: [avo.all.0dB]
    methods: [windowed]
    caption: Random-noise attenuation in 2D, in windows.
  fig10-field:
    draw: internals.random_noise_on_one_line
    cases: [real3d.all]
    methods: [windowed]
    caption: The line of Figure 9, denoised on its own in 2D.
  fig11:
    draw: theory.search_cone
    caption: The area searched for signal at three iterations, for a velocity of 1200 m/s. It is
      the cone, cut off at the growing wavenumber limits.
  fig12:
    draw: figures.linear_noise
    cases: [roll.random30]
    methods: [cone-filter]
    claims: [removes-linear-noise, keeps-fast-signal]
    caption: Three receiver lines of a 3D shot with ground roll and 30 % of its traces missing.
  fig13:
    draw: reliability.interference_estimate
    cases: [cone.*]
    methods: [fourier-regularization]
    claims: [interference-predicts-quality]
    caption: The minimum-velocity cone (a). Its disc at one frequency, convolved with the spectrum
      of a sampling pattern (b), gives the interference (c), shown against the SNR achieved (d).
