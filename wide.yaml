# The wider study: `make wide`, or `snakemake --cores 8 --configfile wide.yaml`.
seed: 2015
replicates: 100
folder: wide
paper: false
leaderboard: true
baseline: spacejam_cubic

methods:
  spacejam_cubic: {use: spacejam}
  spacejam_adaptive: {use: spacejam, options: {adaptive: true}}

scenarios:
  nonlinear: &paper
    label: Nonlinear DAG
    graph: {family: random_dag, nodes: 100, edges: 80}
    equations: cubic
    samples: 50
    methods: &methods [posterior, additive_search, spacejam_adaptive, spacejam_cubic, neighborhood, space,
                       glasso, nonparanormal]
  gaussian: {<<: *paper, label: Gaussian DAG, equations: linear}
  hub: {<<: *paper, label: Hub DAG, graph: {family: hub, nodes: 100, groups: 10}}
  scale_free: {<<: *paper, label: Scale-free DAG, graph: {family: scale_free, nodes: 100}}
  sinusoidal: {<<: *paper, label: Sinusoidal DAG, equations: sinusoidal}
  heavy_tails: {<<: *paper, label: "Nonlinear DAG, t₃ noise", noise: student_t, noise_df: 3}
  chain_field: {<<: *paper, label: Gaussian chain field, graph: {family: chain, nodes: 100}, equations: gaussian_field}
  lattice_field:
    {<<: *paper, label: Gaussian lattice field, graph: {family: lattice, nodes: 100}, equations: gaussian_field}
  nonparanormal_field:
    {<<: *paper, label: Nonparanormal chain field, graph: {family: chain, nodes: 100}, equations: nonparanormal_field}
  # A Gaussian field's conditional means are linear, and so additive, as the consistency theorem requires.
  consistency:
    label: Gaussian lattice field
    graph: {family: lattice, nodes: 25}
    equations: gaussian_field
    samples: [50, 100, 200, 500, 1000, 2000, 5000]
    replicates: 20
    methods: [posterior, additive_search, spacejam_adaptive, spacejam_cubic, neighborhood, glasso]

sachs:
  transform: none
  edges: 16
  methods: *methods
