version: 3
title: Unaliased f-k interpolation (Gülünay and Chambers)
summary: On aliased dipping events, the method beats sinc interpolation by about 12 dB. It usually
  reduces the multiples that leak into a marine stack, but it also weakens the primaries.
paper: ufki
master_seed: 2
seeds: 1

# The paper's 30 traces are every second one of these 59, so −16 and +8 ms per recorded trace
# are dips of −2 and 1 samples per trace here.
datasets:
  two-spikes:
    model:
      traces: 59
      samples: 200
      dt: 4 ms
      dx: 12.5 m
      wavelet: {kind: spike}
      events:
        - {kind: linear, time: 0.64, dip: -2}
        - {kind: linear, time: 0.20, dip: 1}
  line:
    model: {kind: marine-line, cmps: 51, fold: 44, shot_stations: 4}
  # Every second trace goes in, so a third of the new traces can be scored against real ones.
  gom: {field: gom_cdp_nmo.su, traces: [0, 91], samples: [700, 1400], dx: 175 ft, upsample: 2}

sampling:
  decimate2: {decimate: 2}
  decimate4: {decimate: 4}
  shots4: {decimate: [1, 4]}

methods:
  # The paper takes the steepest dip as known.
  - {method: ufki, label: printed, parameters: {as_printed: true, max_dip: 2}}
  - method: ufki
    label: printed-gates
    parameters: {as_printed: true, window: [64, 108], overlap: 0.3}
  - {method: ufki, label: variant-gates, parameters: {window: [64, 108], overlap: 0.3}}

comparisons:
  - {datasets: two-spikes, sampling: decimate2, methods: printed}
  - {datasets: line, sampling: shots4, methods: [printed-gates, variant-gates]}
  - {datasets: gom, sampling: decimate4, methods: [printed-gates, variant-gates]}

stated:
  - datasets.two-spikes.model.traces
  - datasets.two-spikes.model.dt
  - datasets.two-spikes.model.wavelet
  - datasets.two-spikes.model.events.0.dip
  - datasets.two-spikes.model.events.1.dip
  - datasets.line.model
  - sampling

figures:
  fig01:
    draw: figures.input_gather
    cases: [two-spikes.decimate2]
    caption: Two spike events that dip by −16 and +8 ms per trace, on 30 traces at 4 ms.
  fig02:
    draw: figures.input_spectrum
    cases: [two-spikes.decimate2]
    caption: The f-k spectrum of Figure 1. Both events are aliased. The spread is tapered for
      display, here and in Figure 4.
  fig03:
    draw: figures.output_gather
    cases: [two-spikes.decimate2]
    methods: [printed]
    claims: [beats-sinc, two-sided-is-cleaner]
    caption: Figure 1 after unaliased f-k interpolation as printed, with the two-sided operator.
      The spectra are stretched by zero padding, and their ratio has 1 % prewhitening and a modulus
      of at most 1. Space is padded by 2 and time by 1.5. The steepest dip sets the hybrid's limit.
  fig04:
    draw: figures.output_spectrum
    cases: [two-spikes.decimate2]
    methods: [printed]
    claims: [needs-low-frequencies, cheaper-than-f-x]
    caption: The f-k spectrum of Figure 3. The wavenumber axis is twice as long, and the events
      are unwrapped once.
  fig05:
    draw: figures.cmp_before
    cases: [line.shots4]
    caption: A modelled 44-fold CMP gather after NMO with a velocity between the primaries' and
      the multiples'.
  fig05-field:
    draw: figures.cmp_before
    cases: [gom.decimate4]
    caption: Every second trace of the Gulf of Mexico CMP gather, after NMO.
  fig06:
    draw: figures.cmp_after
    cases: [line.shots4]
    methods: [printed-gates, variant-gates]
    claims: [gates-handle-curvature]
    caption: Figure 5 after two passes of UFKI, which give 4:1. (a) As printed, with the settings
      of Figure 3, but with the hybrid's limit read from the operator. The gates are 16 recorded
      traces by 0.43 s, and overlap by 30 %. (b) Our variant in the same gates. At far offsets the
      operator follows the stronger multiples, and the primaries break up. The scores are the SNR
      of the new traces of all 51 CMPs.
  fig06-field:
    draw: figures.cmp_after
    cases: [gom.decimate4]
    methods: [printed-gates, variant-gates]
    caption: The field gather after 4:1 interpolation, with the settings of Figure 6. The scores
      are on the real traces left out.
  fig07:
    draw: figures.stack_before
    cases: [line.shots4]
    caption: The stack of 51 modelled CMPs. Their offsets repeat every 8 CMPs, and so do the
      aliased multiples that leak through.
  fig08:
    draw: figures.stack_after
    cases: [line.shots4]
    methods: [printed-gates, variant-gates]
    claims: [cuts-multiples]
    caption: The stack after the 4:1 interpolation of Figure 6, at the clip of Figure 7. (a) As
      printed. (b) Our variant.
