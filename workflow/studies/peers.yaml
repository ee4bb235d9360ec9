# Other projects' methods beside ours: `make peers`, or `make peers BENCHMARKS=FOLDER` to add outside data.
seed: 2016
replicates: 5
folder: peers
paper: false
leaderboard: true
baseline: posterior

methods:
  # Each of FLOP's fits is quick, so it gets six penalties for each doubling, where its own grid has about two.
  flop: {use: flop, alphas: {from: 32, to: 0.125, count: 49}}
  huge_nonparanormal: {use: huge, options: {nonparanormal: true}}

scenarios:
  # At d = 100 a data set takes BDgraph two minutes and GES one. So GES runs where its model holds, and BDgraph not.
  gaussian:
    label: Gaussian DAG
    graph: {family: random_dag, nodes: 100, edges: 80}
    equations: linear
    samples: 50
    methods: [posterior, spacejam, pc, ges, boss, flop, genie3, huge, huge_nonparanormal, correlation,
              partial_correlation, latent_glasso]
  nonlinear:
    label: Nonlinear DAG
    graph: {family: random_dag, nodes: 100, edges: 80}
    samples: 50
    methods: [posterior, spacejam, pc, boss, flop, genie3, huge, huge_nonparanormal, correlation,
              partial_correlation, latent_glasso]
  lattice_field:
    label: Gaussian lattice field
    graph: {family: lattice, nodes: 25}
    equations: gaussian_field
    samples: 100
    methods: &all [posterior, spacejam, pc, ges, boss, flop, genie3, huge, huge_nonparanormal, bdgraph, correlation,
              partial_correlation, latent_glasso]
  child: {label: CHILD, graph: {family: child}, samples: 500, truth: skeleton, methods: *all}
  magic_niab: {label: MAGIC-NIAB, graph: {family: magic-niab}, samples: 200, truth: skeleton, methods: *all}
