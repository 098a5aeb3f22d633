version: 1
title: Unaliased f-k interpolation (Gülünay and Chambers)
paper: ufki

# The paper's 30 traces are every second one of these 59, so −16 and +8 ms per recorded trace
# are dips of −2 and 1 samples per trace here.
datasets:
  spikes:
    model: &two-dips
      traces: 59
      samples: 200
      dt: 4 ms
      dx: 12.5 m
      wavelet: {kind: spike}
      events:
        - {kind: linear, time: 0.64, dip: -2}
        - {kind: linear, time: 0.20, dip: 1}
  ricker:
    model: {<<: *two-dips, wavelet: {kind: ricker, frequency: 25 Hz}}
  broadband:
    model: {<<: *two-dips, wavelet: {kind: ormsby, corners: [2, 5, 60, 70]}}
  no-lows:
    model: {<<: *two-dips, wavelet: {kind: ormsby, corners: [36, 40, 60, 70]}}
  curved:
    model:
      traces: 121
      samples: 300
      dt: 4 ms
      dx: 15 m
      source: 900 m
      events:
        - {kind: hyperbolic, time: 0.25, velocity: 1600}
        - {kind: hyperbolic, time: 0.55, velocity: 1700, amplitude: -0.8}
        - {kind: hyperbolic, time: 0.85, velocity: 1900, amplitude: 0.7}
  marine:
    model: {kind: marine-line, cmps: 51, fold: 44, shot_stations: 4}
  # Every second trace goes in, so a third of the new traces can be scored against real ones.
  gom: {field: gom_cdp_nmo.su, traces: [0, 91], samples: [700, 1400], dx: 175 ft, upsample: 2}

sampling:
  decimate2: {decimate: 2}
  decimate4: {decimate: 4}
  shots4: {decimate: [1, 4]}

methods:
  - ufki
  - sinc
  - spitz
  - method: ufki
    label: whole
    parameters: {window: 0}
    grid: {operator: [two-sided, one-sided], smoothing: [0, 1]}
  - {method: ufki, label: ufki-hybrid, grid: {stretch: [exact, filter]}, parameters: {hybrid: true}}
  - {method: ufki, label: ufki-whole, parameters: {window: 0}}
  - {method: ufki, label: ufki-gated, parameters: {window: [64, 108], overlap: 0.3}}

comparisons:
  - {datasets: spikes, sampling: decimate2, methods: ufki-whole}
  - {datasets: ricker, sampling: decimate2, methods: [ufki, sinc, spitz, whole, ufki-hybrid]}
  - {datasets: [broadband, no-lows], sampling: decimate2, noise: 30 dB, methods: ufki-whole}
  - {datasets: curved, sampling: decimate2, methods: [ufki, ufki-whole]}
  - {datasets: marine, sampling: shots4, methods: ufki-gated}
  - {datasets: gom, sampling: decimate4, methods: ufki-gated}

stated:
  - datasets.spikes.model.traces
  - datasets.spikes.model.dt
  - datasets.spikes.model.wavelet
  - datasets.spikes.model.events.0.dip
  - datasets.spikes.model.events.1.dip
  - datasets.marine.model
  - sampling

figures:
  fig01:
    draw: figures.input_gather
    cases: [spikes.decimate2]
    caption: Two spike events that dip by −16 and +8 ms per trace, on 30 traces at 4 ms.
  fig02:
    draw: figures.input_spectrum
    cases: [spikes.decimate2]
    caption: The f-k spectrum of Figure 1. Both events are aliased.
  fig03:
    draw: figures.output_gather
    cases: [spikes.decimate2]
    methods: [ufki-whole]
    claims: [beats-sinc, two-sided-is-cleaner]
    caption: Figure 1 after unaliased f-k interpolation with the two-sided operator.
  fig04:
    draw: figures.output_spectrum
    cases: [spikes.decimate2]
    methods: [ufki-whole]
    claims: [needs-low-frequencies, cheaper-than-f-x]
    caption: The f-k spectrum of Figure 3. The wavenumber axis is twice as long, and the events
      are unwrapped once.
  fig05:
    draw: figures.cmp_before
    cases: [marine.shots4]
    caption: A modelled 44-fold CMP gather after NMO with a velocity between the primaries' and
      the multiples'.
  fig05-field:
    draw: figures.cmp_before
    cases: [gom.decimate4]
    caption: Every second trace of the Gulf of Mexico CMP gather, after NMO.
  fig06:
    draw: figures.cmp_after
    cases: [marine.shots4]
    methods: [ufki-gated]
    claims: [gates-handle-curvature]
    caption: Figure 5 after two passes of UFKI in gates, which give 4:1.
  fig06-field:
    draw: figures.cmp_after
    cases: [gom.decimate4]
    methods: [ufki-gated]
    caption: The field gather after 4:1 interpolation. The score is on the real traces left out.
  fig07:
    draw: figures.stack_before
    cases: [marine.shots4]
    caption: The stack of 51 modelled CMPs. Their offsets repeat every 8 CMPs, and so do the
      aliased multiples that leak through.
  fig08:
    draw: figures.stack_after
    cases: [marine.shots4]
    methods: [ufki-gated]
    claims: [cuts-multiples]
    caption: The stack after 4:1 interpolation, at the clip of Figure 7.
