# The standard suite, version 1. `make suite` fits its methods, and packs their scores into the package.
# Any change to a scenario makes a new version, since users' data sets must have the digests of these.
seed: 2026
replicates: 20
folder: suite
paper: false
shuffle: true
signs: random
rank_by: f1  # every method can give one graph, while average precision favours those that rank all pairs finely

methods:
  posterior: {label: infer}  # at its defaults, though it is told the times of a series
  additive_search: {select: held_out}
  spacejam: {select: held_out}
  neighborhood: {select: held_out}
  glasso: {select: held_out}
  flop: {select: held_out, alphas: &penalties [8, 4, 2, 1.4, 1, 0.7, 0.5]}
  ges: {select: held_out, options: {solver: andrey-core}, alphas: *penalties}
  partial_correlation: {select: held_out}
  correlation: {select: held_out}
  # These and `topic` are too slow to tune, and run at their authors' settings.
  pc: {alphas: [1.3]}
  pc_rcot: {alphas: [1.3]}

scenarios:
  # Mechanisms.
  linear: &usual
    label: Linear
    graph: {family: random_dag, nodes: 12, edges: 18}
    equations: random_linear
    samples: 300
    truth: skeleton
    methods: [posterior, additive_search, spacejam, neighborhood, glasso, flop, ges, pc, pc_rcot, topic,
              partial_correlation, correlation, r2_sort, var_sort, random, empty]
  additive: {<<: *usual, label: Additive processes, equations: additive_process}
  joint: {<<: *usual, label: Joint process, equations: joint_process}
  neural: {<<: *usual, label: Neural, equations: neural}
  counts: {<<: *usual, label: Counts, equations: counts}
  binary: {<<: *usual, label: Binary, equations: binary}
  # Directions.
  arrows_linear: {<<: *usual, label: "Linear, CPDAG", truth: cpdag}
  arrows_curved: {<<: *usual, label: "Post-nonlinear, DAG", equations: post_nonlinear, truth: dag}
  # Graphs, density and size. The slow peers are left out where a fit would take over a few seconds.
  dense:
    <<: *usual
    label: Dense, strong lines
    graph: {family: random_dag, nodes: 12, edges: 36}
    equations: strong_linear
  hubs: {<<: *usual, label: Hubs, graph: {family: hub, nodes: 12, groups: 2}, equations: location_scale}
  lattice:
    <<: *usual
    label: Lattice field
    graph: {family: lattice, nodes: 25}
    equations: gaussian_field
    samples: 100
    truth: moral
    methods: [posterior, additive_search, spacejam, neighborhood, glasso, flop, ges, pc, partial_correlation,
              correlation, r2_sort, var_sort, random, empty]
  wide:
    <<: *usual
    label: Cubic, 50 variables
    graph: {family: random_dag, nodes: 50, edges: 40}
    equations: cubic
    samples: 100
    truth: moral
    methods: [posterior, additive_search, spacejam, neighborhood, glasso, flop, ges, pc, partial_correlation,
              correlation, r2_sort, var_sort, random, empty]
  tall:
    <<: *usual
    label: Saturating, 1,500 rows
    equations: saturating
    samples: 1500
    methods: [posterior, additive_search, spacejam, neighborhood, glasso, flop, ges, pc, topic, partial_correlation,
              correlation, r2_sort, var_sort, random, empty]
  weak: {<<: *usual, label: Weak lines, signal: 0.3}
  # Broken assumptions.
  hidden: {<<: *usual, label: Hidden causes, hidden: 2}
  series: {<<: *usual, label: Series, autocorrelation: 0.8}
  errors: {<<: *usual, label: Measured with error, equations: measured_with_error}
  dropout: {<<: *usual, label: Dropouts, equations: dropout}
