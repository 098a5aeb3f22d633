version: 2
title: A quick comparison on a small curved gather
seeds: 3

datasets:
  curved:
    model:
      traces: 49
      samples: 128
      dt: 4 ms
      dx: 15 m
      source: 150 m
      events:
        - {kind: hyperbolic, time: 0.10, velocity: 2000}
        - {kind: hyperbolic, time: 0.26, velocity: 2400, amplitude: -0.8}
        - {kind: linear, time: 0.42, dip: -0.8, amplitude: 0.6}

sampling:
  all: {}
  random30: {random: 30%}
  random50: {random: 50%}
  random70: {random: 70%}
  decimate2: {decimate: 2}
  gap6: {gap: 6}

methods:
  - auto
  - kriging
  - iddd
  - ufki
  - pocs
  - alft
  - plane-wave
  - {method: curvelet, parameters: {backend: udct}}
figure_methods: [auto, pocs, plane-wave]

comparisons:
  - {title: Traces missing at random, sampling: [random30, random50, random70]}
  - {title: Decimation and a gap, sampling: [decimate2, gap6]}
  - {title: Denoising, sampling: all, noise: [0 dB, 10 dB]}
