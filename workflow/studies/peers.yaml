# The peers that need R or are too slow for the suite: `make peers`, or `make peers BENCHMARKS=FOLDER` to add outside data.
seed: 2016
replicates: 5
folder: peers
paper: false
leaderboard: true
baseline: posterior

methods:
  huge_nonparanormal: {use: huge, options: {nonparanormal: true}}

scenarios:
  lattice_field:
    label: Gaussian lattice field
    graph: {family: lattice, nodes: 25}
    equations: gaussian_field
    samples: 100
    methods: [posterior, spacejam, flop, genie3, huge, huge_nonparanormal, bdgraph, partial_correlation, latent_glasso]
