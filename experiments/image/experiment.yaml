version: 3
title: The migrated image
on_request: true
seeds: 1
metrics: migration.py:image_snr_db
baseline_columns: [seconds, image_snr_db]

# 45 shots into a fixed spread of 49 receivers. The direct wave is far louder on the near traces
# than anything else, so each trace counts alike.
datasets:
  marmousi:
    model:
      function: bundled:image/marmousi_line.py:marmousi_line
      records: [marmousi_vp_20m_176x851.bin]
      dt: 10 ms
      dx: [60 m, 60 m]
    score: per-trace

# Each pair is for shots and then receivers.
sampling:
  # Every second shot, every fourth shot, and every second shot and receiver.
  decimate: {decimate: [[2, 1], [4, 1], [2, 2]]}
  # An obstacle: no receivers on 660 m in the middle of the spread.
  gap: {gap: [[0, 11]]}

methods:
  # These two use the positions.
  - auto
  - kriging
  # These take the survey as a volume.
  - msar
  - msar-spectrum
  - fourier-regularization
  - cone-filter
  - mwni
  - pocs
  - alft
  - rank-reduction
  - wavelet
  - {method: mwni, label: mwni-dealiased, parameters: {dealias: true}}
  - {method: alft, label: alft-dealiased, parameters: {dealias: true}}
  # These fill one line at a time, in the direction that predicts held-out traces best.
  - &by-lines
    method: linear
    label: linear-by-lines
    along: [shot, receiver, offset]
    balance: true
    tune: hidden-traces
  - {<<: *by-lines, method: plane-wave, label: plane-wave-by-lines}
  - {<<: *by-lines, method: ../field/peers/run_madagascar.py, label: madagascar}
  - {<<: *by-lines, method: ../field/peers/run_seismiclab.py, label: seismiclab}
  - {<<: *by-lines, method: ../field/peers/run_pyseistr.py, label: pyseistr}
  - {<<: *by-lines, method: ../field/peers/run_pylops.py, label: pylops-fk}
  - <<: *by-lines
    method: ../field/peers/run_pydrr.py
    label: pydrr
    parameters: {window: [24, 128], overlap: 0.2}
  # The strongest of the outside packages also takes the survey as a volume.
  - {method: ../field/peers/run_madagascar.py, label: madagascar-3d, balance: true}
