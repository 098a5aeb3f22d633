version: 3
title: Raw shots
extends: field
on_request: true
metrics: amplitude_error.py
baseline_columns: [seconds, amplitude_error]
figure_methods: [auto, plane-wave, madagascar]

# The shots and the masks are those of the track of lines, but the amplitudes are as recorded.
datasets:
  oz02-raw: {like: oz02, balance: false, score: per-trace}
  oz06-raw: {like: oz06, balance: false, score: per-trace}
  oz10-raw: {like: oz10, balance: false, score: per-trace}
  oz11-raw: {like: oz11, balance: false, score: per-trace}
  oz24-raw: {like: oz24, balance: false, score: per-trace}
  oz25-raw: {like: oz25, balance: false, score: per-trace}
  oz34-raw: {like: oz34, balance: false, score: per-trace}
  near-surface-raw: {like: near-surface, balance: false, score: per-trace}
  masw-raw: {like: masw, balance: false, score: per-trace}
  oz13-raw: {like: oz13, balance: false, score: per-trace}
  oz15-raw: {like: oz15, balance: false, score: per-trace}
  oz18-raw: {like: oz18, balance: false, score: per-trace}
  oz27-raw: {like: oz27, balance: false, score: per-trace}
  oz31-raw: {like: oz31, balance: false, score: per-trace}
  oz33-raw: {like: oz33, balance: false, score: per-trace}
  gom-shot-raw: {like: gom-shot, balance: false, score: per-trace}

methods:
  - linear
  - auto
  - kriging
  - iddd
  - ufki
  - msar
  - msar-spectrum
  - fourier-regularization
  - cone-filter
  - fk-dip-filter
  - sinc
  - mwni
  - spitz
  - pocs
  - alft
  - rank-reduction
  - radon
  - wavelet
  - plane-wave
  - {method: curvelet, parameters: {backend: udct}}
  - {method: masked-curvelet, parameters: {backend: udct}}
  - {method: mwni, label: mwni-dealiased, parameters: {dealias: true}}
  - {method: alft, label: alft-dealiased, parameters: {dealias: true}}
  # These show what balancing alone is worth.
  - {method: linear, label: linear-balanced, balance: true}
  - {method: plane-wave, label: plane-wave-balanced, balance: true}
  # The outside packages get balanced traces, as their users would give them.
  - {method: ../field/peers/run_madagascar.py, balance: true}
  - {method: ../field/peers/run_seismiclab.py, balance: true}
  - &tuned
    method: ../field/peers/run_pyseistr.py
    balance: true
    grid: {radius: [12, 25], iterations: [20, 100]}
    tune: hidden-traces
  - <<: *tuned
    method: ../field/peers/run_pydrr.py
    parameters: {window: [24, 128], overlap: 0.2}
    grid: {rank: [2, 4]}
  - {<<: *tuned, method: ../field/peers/run_pylops.py, grid: {threshold: [0.01, 0.1]}}
  # Training differs from one processor to another.
  - method: ../field/networks/unet.py
    opt_in: It needs PyTorch, and its training takes about an hour of processor time.
    balance: true
    tolerance_db: 1.5
    train:
      folds: 2
      datasets: [
        oz02-wide, oz06-wide, oz10-wide, oz11-wide, oz24-wide, oz25-wide, oz34-wide,
        near-surface-wide, masw-wide, oz13-wide, oz15-wide, oz18-wide, oz27-wide, oz31-wide,
        oz33-wide, gom-shot-wide, penobscot-wide, kumano-wide, faulted-stack-wide, dome-stack-wide,
        gpr-wide, forge-das-wide, gom, mobil, stratton, viking,
      ]

comparisons:
  - datasets: [
      oz02-raw, oz06-raw, oz10-raw, oz11-raw, oz24-raw, oz25-raw, oz34-raw, near-surface-raw,
      masw-raw, oz13-raw, oz15-raw, oz18-raw, oz27-raw, oz31-raw, oz33-raw, gom-shot-raw,
    ]
    sampling: [random50, decimate2, gap6]
