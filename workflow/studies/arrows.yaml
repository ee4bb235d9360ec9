# Who finds directions: `make arrows`. Columns are shuffled and standardised, so that neither gives them away.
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
  boss: {select: *both}
  pc: {select: *both}

scenarios:
  curved: &usual
    label: Cubic equations
    graph: {family: random_dag, nodes: 15, edges: 15}
    samples: 300
    truth: dag
    methods: &all [posterior, additive_search, flop, boss, pc, r2_sort, var_sort, random, empty]
  linear: {<<: *usual, label: Linear equations, equations: linear, truth: cpdag}
  experiments:
    <<: *usual
    label: Linear, with experiments
    equations: linear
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
