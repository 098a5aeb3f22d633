version: 2
title: Every method, on models in 2D, 3D and 5D and on field records
on_request: true
seeds: 3

datasets:
  straight:
    model:
      <<: &line {traces: 61, samples: 160, dt: 4 ms, dx: 15 m, source: 450 m}
      events:
        - {kind: linear, time: 0.24, dip: 1.3}
        - {kind: linear, time: 0.34, dip: -0.7, amplitude: -0.8}
        - {kind: linear, time: 0.50, dip: 0.25, amplitude: 0.7}
  gentle:
    model:
      <<: *line
      events:
        - {kind: hyperbolic, time: 0.12, velocity: 4000}
        - {kind: hyperbolic, time: 0.30, velocity: 4400, amplitude: -0.8}
        - {kind: hyperbolic, time: 0.44, velocity: 5000, amplitude: 0.7}
  curved:
    model:
      <<: *line
      events:
        - {kind: hyperbolic, time: 0.12, velocity: 2400}
        - {kind: hyperbolic, time: 0.30, velocity: 2640, amplitude: -0.8}
        - {kind: hyperbolic, time: 0.44, velocity: 3000, amplitude: 0.7}
  sharp:
    model:
      <<: *line
      events:
        - {kind: hyperbolic, time: 0.12, velocity: 1500}
        - {kind: hyperbolic, time: 0.30, velocity: 1650, amplitude: -0.8}
        - {kind: hyperbolic, time: 0.44, velocity: 1875, amplitude: 0.7}
  3d:
    model:
      traces: [20, 20]
      samples: 80
      dt: 4 ms
      dx: 20 m
      source: 150 m
      events:
        - {kind: hyperbolic, time: 0.07, velocity: 3000}
        - {kind: linear, time: 0.20, dip: [0.6, -0.9], amplitude: -0.8}
        - {kind: hyperbolic, time: 0.24, velocity: 3500, amplitude: 0.7}
  5d:
    model:
      traces: [8, 8, 8, 8]
      samples: 56
      dt: 4 ms
      dx: 20 m
      events:
        - {kind: hyperbolic, time: 0.06, velocity: 4500}
        - {kind: linear, time: 0.15, dip: [0.6, -0.9, 0.3, 0.5], amplitude: -0.8}
  gom: {field: gom_cdp_nmo.su, traces: [0, 92], samples: [700, 1400]}
  mobil: {field: mobil.npy, traces: [0, 60], samples: [250, 950]}
  stratton: {field: cub4_sample.npy, traces: [0, 80], samples: [0, 700]}
  viking: {field: viking_small.segy, traces: [0, 120], samples: [0, 600]}

sampling:
  all: {}
  random30: {random: 30%}
  random50: {random: 50%}
  random70: {random: 70%}
  random80: {random: 80%}
  decimate2: {decimate: 2}
  decimate3: {decimate: 3}
  decimate4: {decimate: 4}
  gap4: {gap: 4}
  gap8: {gap: 8}
  gap16: {gap: 16}
  # The masks of the twelve field cases on which other packages have been scored.
  gom-decimate2:
    live: "101010101010101010101010101010101010101010101010101010101010
      10101010101010101010101010101011"
  gom-gap6:
    live: "111111111111111111111111111111111111111111100000011111111111
      11111111111111111111111111111111"
  gom-random50:
    live: "110110010001010100110010011101001001100111010000101001110110
      10000111011100101010011010110011"
  mobil-decimate2:
    live: "101010101010101010101010101010101010101010101010101010101011"
  mobil-gap6:
    live: "111111111111111111111111111000000111111111111111111111111111"
  mobil-random50:
    live: "111100100011010010010000101000011001111011010110010010110111"
  stratton-decimate2:
    live: "101010101010101010101010101010101010101010101010101010101010
      10101010101010101011"
  stratton-gap6:
    live: "111111111111111111111111111111111111100000011111111111111111
      11111111111111111111"
  stratton-random50:
    live: "111010001010111001101010100001111001001011101100100011001010
      00100001111110011001"
  viking-decimate2:
    live: "101010101010101010101010101010101010101010101010101010101010
      101010101010101010101010101010101010101010101010101010101011"
  viking-gap6:
    live: "111111111111111111111111111111111111111111111111111111111000
      000111111111111111111111111111111111111111111111111111111111"
  viking-random50:
    live: "100110001011101111101000111011110010000111011101110111001100
      001000001000111001100110001010001000011101011101101010100001"

methods:
  - auto
  - kriging
  - iddd
  - ufki
  - msar-spectrum
  - fourier-regularization
  - cone-filter
  - canales
  - fk-dip-filter
  - sinc
  - mwni
  - msar
  - spitz
  - pocs
  - alft
  - rank-reduction
  - radon
  - wavelet
  - plane-wave
  - {method: curvelet, parameters: {backend: udct}}
  - {method: masked-curvelet, parameters: {backend: udct}}
figure_methods: [auto, iddd, pocs, linear]

comparisons:
  - title: Missing fraction
    datasets: [straight, curved]
    sampling: [random30, random50, random70]
  - title: Decimation factor
    datasets: [straight, curved]
    sampling: [decimate2, decimate3, decimate4]
  - {title: Gap width, datasets: [straight, curved], sampling: [gap4, gap8, gap16]}
  - {title: Noise, datasets: curved, sampling: [all, random50], noise: [-5 dB, 0 dB, 10 dB]}
  - {title: Curvature, datasets: [straight, gentle, curved, sharp], sampling: [random50, decimate2]}
  - {title: 3D and 5D, datasets: [3d, 5d], sampling: [random50, random80]}
  - title: Field record, gom
    datasets: gom
    sampling: [gom-random50, gom-decimate2, gom-gap6]
  - title: Field record, mobil
    datasets: mobil
    sampling: [mobil-random50, mobil-decimate2, mobil-gap6]
  - title: Field record, stratton
    datasets: stratton
    sampling: [stratton-random50, stratton-decimate2, stratton-gap6]
  - title: Field record, viking
    datasets: viking
    sampling: [viking-random50, viking-decimate2, viking-gap6]
