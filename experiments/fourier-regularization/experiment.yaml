version: 3
title: Multidimensional Fourier regularization (Khatchatrian)
summary: The method improves a migrated image, and it keeps the reflections when it removes ground
  roll. It also fills a sparse survey, but copying a stacked trace to every offset does about as
  well. Whether it can upsample and denoise depends on its settings.
paper: fourier-regularization
master_seed: 2
seeds: 1

datasets:
  # The slow, linear event is signal, as the ground roll is in the paper.
  shot:
    model:
      traces: 237
      samples: 200
      dt: 4 ms
      dx: 2.5 m
      wavelet: &flat {kind: ormsby, corners: [5, 10, 40, 45]}
      events:
        - {kind: hyperbolic, time: 0.18, velocity: 2000, gradient: -0.6}
        - {kind: hyperbolic, time: 0.40, velocity: 2400, amplitude: -0.8, gradient: 1.4}
        - {kind: hyperbolic, time: 0.64, velocity: 2800, amplitude: 0.4, gradient: 0.6}
        - {kind: linear, time: 0.06, dip: 0.65, amplitude: 1.2}
  avo:
    model:
      traces: 81
      samples: 176
      dt: 4 ms
      dx: 12.5 m
      wavelet: *flat
      events:
        - {kind: hyperbolic, time: 0.10, velocity: 2300, gradient: -0.6}
        - {kind: hyperbolic, time: 0.30, velocity: 2400, amplitude: -0.8, gradient: 0.7}
        - {kind: hyperbolic, time: 0.46, velocity: 2500, amplitude: 0.6, gradient: 0.5}
  large-survey:
    model: &survey
      kind: land-survey
      geology: structure
      coordinates: midpoint-offset
      bins: [32, 32, 8, 8]
      spacing: [25, 25, 150, 150]
      source_lines: 400
      receiver_lines: 300
      rotation: 20
      start_time: 0.2
      samples: 64
      wavelet: {kind: ricker, frequency: 25 Hz}
  tenerife:
    model: {<<: *survey, bins: [32, 32, 10, 10], spacing: [12.5, 12.5, 100, 100]}
    stations: [source_shapes_tenerife.shp, receiver_shapes_tenerife.shp]
  line:
    model:
      kind: prestack-line
      offsets: 4
      offset_step: 80
      midpoints: 91
      midpoint_step: 10
      samples: 140
      wavelet: {kind: ricker, frequency: 25 Hz}
      diffractors: [[220, 260], [450, 400], [690, 300]]
      reflectors: [[90, 5], [620, -9]]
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
  gather:
    model:
      traces: 64
      samples: 128
      dt: 4 ms
      dx: 12.5 m
      source: 350 m
      events:
        - {kind: hyperbolic, time: 0.12, velocity: 3000}
        - {kind: hyperbolic, time: 0.26, velocity: 3200, amplitude: -0.8}
        - {kind: hyperbolic, time: 0.40, velocity: 3400, amplitude: 0.9}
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
  # Plane waves in every direction, none slower than 4000 m/s, on two and on four space axes.
  cone:
    model: &cone
      traces: [20, 20]
      samples: 64
      dt: 4 ms
      dx: 25 m
      source: 237.5 m
      wavelet: {kind: ricker, frequency: 30 Hz}
      events:
        - {kind: linear, time: 0.110, dip: [1.0, 0.3]}
        - {kind: linear, time: 0.118, dip: [-0.4, 1.1], amplitude: -0.7}
        - {kind: linear, time: 0.125, dip: [-1.0, -0.9], amplitude: 0.8}
        - {kind: linear, time: 0.132, dip: [0.5, -0.7], amplitude: -1}
        - {kind: linear, time: 0.140, dip: [-0.1, 0.2], amplitude: 0.6}
  ball:
    model:
      <<: *cone
      traces: [10, 10, 10, 10]
      samples: 32
      source: 112.5 m
      events:
        - {kind: linear, time: 0.055, dip: [0.5, -0.3, 0.2, 0.7]}
        - {kind: linear, time: 0.059, dip: [-0.6, 0.4, 0.3, -0.2], amplitude: -0.7}
        - {kind: linear, time: 0.063, dip: [0.1, 0.7, -0.5, 0.3], amplitude: 0.8}
        - {kind: linear, time: 0.066, dip: [-0.3, -0.6, -0.7, 0.1], amplitude: -1}
        - {kind: linear, time: 0.070, dip: [0.7, 0.1, 0.6, -0.5], amplitude: 0.6}

sampling:
  all: {}
  decimate2: {decimate: 2}
  decimate4: {decimate: 4}
  midpoints3: {decimate: [1, 3]}
  random30: {random: 30%}

methods:
  # Unless set, the algorithm as printed takes 200 iterations, up to the input's Nyquist wavenumber.
  - &method
    method: fourier-regularization
    label: printed
    parameters: &printed {as_printed: true, padding: 2}
  - <<: *method
    label: printed-5d
    parameters: &5d {<<: *printed, padding: 1.5, band: [4, 62], end_limit: [0.6, 0.6, 0.3, 0.3]}
  # Its bins are finer, and fewer are filled.
  - <<: *method
    label: printed-tenerife
    parameters: {<<: *5d, end_limit: [0.4, 0.4, 0.2, 0.2], iterations: 300}
  - {<<: *method, label: printed-line, parameters: {<<: *printed, band: [4, 62]}}
  - <<: *method
    label: printed-denoising
    parameters: &denoising {<<: *printed, padding: 1.5, band: [4, 55], end_limit: 0.4, iterations: 100}
  - {<<: *method, label: printed-field, parameters: {<<: *denoising, band: [4, 70]}}
  - {<<: *method, label: variant, parameters: {window: 0}}
  - {<<: *method, label: variant-windowed, parameters: {window: [20, 48]}}
  - &filter {method: cone-filter, label: cone-variant, parameters: &velocity {min_velocity: 2000 m/s}}
  - <<: *filter
    label: cone-printed
    parameters: {<<: *velocity, as_printed: true, padding: 1.5, iterations: 40}

comparisons:
  - {datasets: shot, sampling: decimate4, noise: 25 dB, methods: printed}
  - {datasets: avo, sampling: decimate2, methods: printed}
  - {datasets: large-survey, sampling: all, noise: 10 dB, methods: printed-5d, keep_live: true}
  - {datasets: tenerife, sampling: all, noise: 10 dB, methods: printed-tenerife, keep_live: true}
  - {datasets: line, sampling: midpoints3, noise: 15 dB, methods: printed-line, keep_live: true}
  - {datasets: cube, sampling: all, noise: 0 dB, methods: [printed-denoising, variant]}
  - {datasets: gather, sampling: all, noise: 0 dB, methods: [printed-denoising, variant-windowed]}
  - datasets: real3d
    sampling: all
    noise: 3 dB
    methods: [printed-field, variant-windowed]
    ranked: false
  - {datasets: roll, sampling: random30, methods: [cone-printed, cone-variant]}
  # Figure 13 makes its own sampling patterns, and needs only these models.
  - {datasets: [cone, ball], sampling: all, methods: linear}

stated: [sampling.decimate2, sampling.decimate4, sampling.midpoints3]

figures:
  fig01:
    draw: theory.leakage
    caption: Two sine waves (a), a sampling operator with a gap and 2× upsampling (b), and their
      product (c), each above its spectrum. Upsampling repeats the spectrum, and the gap smears it.
  fig02:
    draw: internals.spectrum_by_iteration
    cases: [shot.decimate4.25dB]
    methods: [printed]
    caption: The f-k spectrum of the input, and of the output traces as the iterations go. The traces
      are cropped from the padded grid and transformed again, which blurs the coefficients that
      were taken. The data and the settings are those of Figure 3.
  fig03:
    draw: figures.upsampling
    cases: [shot.decimate4.25dB]
    methods: [printed]
    claims: [upsamples]
    caption: Upsampling by 4, with the difference between input and output at the input traces.
      The dipping event comes close to aliasing, and the input's SNR is 25 dB. It takes 200
      iterations and twofold padding, and the last limit is the input's Nyquist wavenumber.
  fig04:
    draw: figures.amplitudes
    cases: [avo.decimate2]
    methods: [printed]
    claims: [keeps-amplitude-against-offset]
    caption: Amplitude against offset along three reflections, after upsampling by 2. It takes 200
      iterations and twofold padding, and the last limit is the input's Nyquist wavenumber.
  fig05: &survey-figure
    draw: survey.geometry
    cases: [large-survey.all.10dB]
    methods: [printed-5d]
    caption: The sources and receivers of a modelled orthogonal survey with skids and obstacles,
      before and after 5D regularization in midpoint and offset.
  fig05-field: &tenerife-figure
    draw: survey.geometry
    cases: [tenerife.all.10dB]
    methods: [printed-tenerife]
    caption: The centre of the Tenerife survey, before and after 5D regularization.
  fig06:
    <<: *survey-figure
    draw: survey.fold_and_gathers
    claims: [fills-sparse-survey]
    caption: Fold, offsets and CMP gathers of that survey, before and after 5D regularization. The
      gathers are filled, but most of the moveout is lost, and they score about as the copied stack
      does. It takes 200 iterations, 1.5-fold padding and 4–62 Hz. The last limits are 0.6 of the
      Nyquist wavenumber in midpoint, and 0.3 in offset.
  fig06-field:
    <<: *tenerife-figure
    draw: survey.fold_and_gathers
    caption: Fold, offsets and CMP gathers at the Tenerife positions, before and after 5D
      regularization. It takes 300 iterations, 1.5-fold padding and 4–62 Hz. The last limits are 0.4
      of the Nyquist wavenumber in midpoint, and 0.2 in offset.
  fig07:
    <<: *survey-figure
    draw: survey.time_slice
    caption: A time slice of the stack of Figure 6's survey, before and after 5D regularization.
  fig07-field:
    <<: *tenerife-figure
    draw: survey.time_slice
    caption: The same time slice for the Tenerife positions.
  fig08:
    draw: internals.migration
    cases: [line.midpoints3.15dB]
    methods: [printed-line]
    claims: [improves-migration]
    caption: Prestack time migration of a line with three diffractors and two dipping reflectors,
      before (a) and after (b) its midpoints are upsampled by 3. Below is its first offset, before
      migration. It takes 200 iterations, twofold padding and 4–62 Hz. The last limit is the input's
      Nyquist wavenumber, so the aliased flanks of the diffractions are not restored.
  fig09:
    draw: figures.random_noise
    cases: [cube.all.0dB]
    methods: [printed-denoising, variant]
    claims: [removes-random-noise]
    caption: Random-noise attenuation in 3D, from 0 dB. One line of the cube is shown. As printed
      (b), it takes 100 iterations, 1.5-fold padding, 4–55 Hz and a last limit of 0.4 of the Nyquist
      wavenumber. Our variant (d) stops the threshold at the noise.
  fig09-field:
    draw: figures.random_noise
    cases: [real3d.all.3dB]
    methods: [printed-field, variant-windowed]
    caption: Random-noise attenuation of a stacked field cube, with the printed settings of Figure
      9, but up to 70 Hz. The cube is clean, so noise is added at 3 dB. One line is shown. Our
      variant (d) works in windows.
  fig10:
    draw: figures.random_noise
    cases: [gather.all.0dB]
    methods: [printed-denoising, variant-windowed]
    claims: [removes-random-noise]
    caption: Random-noise attenuation in 2D, from 0 dB, with the printed settings of Figure 9. Our
      variant (d) stops the threshold at the noise, and works in windows.
  fig10-field:
    draw: internals.random_noise_on_one_line
    cases: [real3d.all.3dB]
    methods: [printed-field]
    caption: The field line of Figure 9, denoised on its own in 2D with the same printed settings.
  fig11:
    draw: theory.search_cone
    caption: The area searched for signal at three iterations, for a velocity of 1200 m/s. It is
      the cone, cut off at the growing wavenumber limits.
  fig12:
    draw: figures.linear_noise
    cases: [roll.random30]
    methods: [cone-printed, cone-variant]
    claims: [removes-linear-noise, keeps-fast-signal]
    caption: Three receiver lines of a 3D shot with ground roll at −15 dB, and 30 % of its traces
      missing. The cone is at 2000 m/s. As printed (a–c), it takes 40 iterations, 1.5-fold padding,
      limits that grow to the Nyquist wavenumber, and plain subtraction. Our variant (d–f) searches
      beyond the cone too. The SNRs are on the recorded traces.
  fig13:
    draw: reliability.interference_estimate
    cases: [cone.all, ball.all]
    caption: The minimum-velocity cone (a). Its disc at one frequency, convolved with the spectrum
      of a sampling pattern (b), gives the interference (c). That is shown against the SNR that the
      algorithm as printed reaches inside the cone (d), with 150 iterations and 1.25-fold padding.
