# What CI runs of Lines and volumes: a record of each format, with no peer and no network.
version: 2
title: A slice of Lines and volumes
extends: field
on_request: true
methods: [auto, plane-wave, pocs, spitz, linear]
figure_methods: [auto, plane-wave]
comparisons:
  - datasets: [oz10, oz13, masw, kumano, faulted-stack, gpr, forge-das]
    sampling: [random50, decimate2, gap6]
  - {datasets: viking16, sampling: lines, ranked: false}
