# Tests from papers whose data are public, each under the paper's own measure. The first three take
# their datasets and their patterns from the track Lines and volumes.
version: 3
title: Published tests
extends: field
on_request: true
metrics: ../field/shot_psnr.py
baseline_columns: [psnr_db, shot_psnr_db]

datasets:
  # The authors' own input, which is noisy and lacks half its traces.
  saad-3d: {field: dlpocs/syn3d_30_c.bin, input: dlpocs/obs_hyp.bin, group: published}
  chen-5d: {field: yc_synth5d.mat, group: published}

methods:
  - linear
  - auto
  - kriging
  - iddd
  - fk-dip-filter
  - sinc
  - spitz
  - radon
  - plane-wave
  - msar
  - msar-spectrum
  - fourier-regularization
  - cone-filter
  - mwni
  - pocs
  - alft
  - rank-reduction
  - wavelet
  - {method: curvelet, parameters: {backend: udct}}
  - {method: masked-curvelet, parameters: {backend: udct}}
  - {method: mwni, label: mwni-dealiased, parameters: {dealias: true}}
  - {method: alft, label: alft-dealiased, parameters: {dealias: true}}
  - ../field/peers/run_madagascar.py
  - ../field/peers/run_seismiclab.py
  - &tuned
    method: ../field/peers/run_pyseistr.py
    grid: {radius: [12, 25], iterations: [20, 100]}
    tune: hidden-traces
  - <<: *tuned
    method: ../field/peers/run_pydrr.py
    parameters: {window: [24, 128], overlap: 0.2}
    grid: {rank: [2, 4]}
  - {<<: *tuned, method: ../field/peers/run_pylops.py, grid: {threshold: [0.01, 0.1]}}

comparisons:
  - {title: PINNslope, datasets: pinnslope, sampling: [decimate5, gap15]}
  - {title: A GAN on a Stratton shot, datasets: gan-stratton, sampling: listed30}
  - {title: DIPsgr, datasets: dipsgr, sampling: shots5}
  - {title: Saad and others (2022), datasets: saad-3d, sampling: all, keep_live: false}
  # The authors scale the model to a peak of 1 and add noise of deviation 0.25, which is -8.6 dB.
  # They keep 30 % of the traces. The noise and the mask here are our own draws.
  - title: Chen and others (2016)
    datasets: chen-5d
    sampling: missing70
    noise: -8.6 dB
    keep_live: false

published:
  pinnslope.decimate5:
    metric: snr_missing_db
    value: 6.5
    origin: PINNslope (Brandolin, Ravasi and Alkhalifah). Its stored output, scored in this way.
  pinnslope.gap15:
    metric: snr_missing_db
    value: 3.0
    origin: PINNslope's stored output. Its stored baseline scores the same, so take it with care.
  gan-stratton.listed30:
    metric: psnr_db
    value: 33.7
    origin: The notebook of Goyes-Peñafiel and others' GAN, doi:10.1109/TGRS.2024.3434474.
  dipsgr.shots5:
    metric: shot_psnr_db
    value: 33.9
    origin: The notebook of DIPsgr, a deep prior for missing shots.
  saad-3d.all:
    metric: snr_db
    value: 10.68
    origin: Saad, Fomel, Abma and Chen's unsupervised network. Its stored output, scored in this way.
  chen-5d.missing70.-8.6dB:
    metric: snr_db
    value: 11.62
    origin: >-
      Damped rank reduction in Chen and others, doi:10.1093/gji/ggw230. They give 8.22 dB for plain
      rank reduction, and -4.59 dB for the input.
