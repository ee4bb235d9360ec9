# Who finds directions from experiments and from lags: `make arrows`. The suite's causal track has neither.
seed: 2018
replicates: 10
folder: arrows
paper: false
leaderboard: true
baseline: posterior

methods:
  with_lags: {use: posterior, label: "infer, with lags=2", color: "#D55E00", options: {lags: 2}}
  # A peer runs at its authors' default, and at the setting that does best on further data sets.
  pcmci: {options: {lags: 2}, select: &both [own, held_out]}
  gies: {select: *both}
  gies_shifts: {use: gies, label: "GIES, uncentred", options: {centre: false}, select: *both}
  flop: {select: *both}

scenarios:
  experiments:
    label: Linear, with experiments
    graph: {family: random_dag, nodes: 15, edges: 15}
    equations: linear
    samples: 300
    truth: dag
    interventions: 0.5
    methods: [posterior, gies, gies_shifts, flop, r2_sort, var_sort, random, empty]
  lagged_linear: &lagged
    label: Linear effects with lags
    generator: "spacejam.simulate.series:draw"
    options: {curved: false}
    samples: 300
    truth: dag
    methods: [with_lags, pcmci, random, empty]
  lagged_curved: {<<: *lagged, label: Curved effects with lags, options: {curved: true}}
