# The standard suite, version 2: the undirected track, which scores the conditional independence graph.
# `make suite` fits its methods, and packs their scores into the package. Any change to a scenario makes a new version.
seed: 2027
replicates: 10
batch_size: 5  # so that a refit loses little when it is stopped
folder: suite_undirected
paper: false
rank_by: f1  # of the graph that a user would get

# No method sees a truth. A built-in has the rule of `spacejam fit`, and a peer its authors' setting, or else `refit`.
methods:
  posterior: {label: infer}
  spacejam_adaptive: {use: spacejam, options: {adaptive: true}}
  partial_correlation: {select: refit}
  correlation: {select: refit}
  ges: {options: {solver: andrey-core}, alphas: &penalties [8, 4, 2, 1, 0.7]}
  flop: {alphas: *penalties}
  boss: {alphas: [8, 4, 2]}
  pc: {alphas: [1.3]}  # each level is a whole search, so it runs only at its usual one

scenarios:
  # The paper's two simulations. FLOP needs more rows than columns.
  nonlinear: &paper
    label: The paper's nonlinear DAG
    graph: {family: random_dag, nodes: 100, edges: 80}
    equations: cubic
    samples: 50
    truth: moral
    methods: &few_rows [posterior, additive_search, spacejam, spacejam_adaptive, neighborhood, space, glasso,
                        nonparanormal, aracne, forest_density, random_forest, partial_correlation, correlation, ges,
                        boss, pc, empty]
  gaussian: {<<: *paper, label: The paper's Gaussian DAG, equations: linear}

  # Markov fields.
  gaussian_field: &field
    label: Gaussian field
    graph: {nodes: 49}
    equations: gaussian_field
    samples: 100
    truth: moral
    vary: {family: [chain, lattice, hub, cluster, scale_free]}
    methods: &all [posterior, additive_search, spacejam, spacejam_adaptive, neighborhood, space, glasso, nonparanormal,
                   aracne, forest_density, random_forest, partial_correlation, correlation, ges, flop, boss, pc,
                   empty]
  nonparanormal_field: {<<: *field, label: Nonparanormal field, equations: nonparanormal_field}
  ising:
    {label: Ising lattice, graph: {family: lattice, nodes: 25}, equations: ising_field, samples: 300, truth: moral,
     methods: *all}

  # Counts, and today's nonlinear mechanisms.
  counts: &mechanism
    label: Counts
    graph: {family: random_dag, nodes: 20, edges: 20}
    equations: counts
    samples: 300
    truth: moral
    methods: *all
  additive: {<<: *mechanism, label: Additive processes, equations: additive_process}
  joint: {<<: *mechanism, label: Joint process, equations: joint_process}
  neural: {<<: *mechanism, label: Neural, equations: neural}
  products: {<<: *mechanism, label: Products, equations: products}
  location_scale: {<<: *mechanism, label: Location and scale, equations: location_scale}
  post_nonlinear: {<<: *mechanism, label: Post-nonlinear, equations: post_nonlinear}
  no_edges:
    {<<: *mechanism, label: No edges, graph: {family: random_dag, nodes: 50, edges: 0}, equations: linear, samples: 100,
     noise: student_t, noise_df: 5}

  # Sizes.
  rows:
    {<<: *mechanism, label: Cubic DAG, graph: {family: random_dag, nodes: 30}, equations: cubic,
     samples: [50, 200, 800]}
  wide:  # BOSS and PC are too slow for it
    <<: *paper
    label: Cubic DAG of 500 variables
    graph: {family: random_dag, nodes: 500}
    samples: 60
    methods: [posterior, additive_search, spacejam, spacejam_adaptive, neighborhood, space, glasso, nonparanormal,
              aracne, forest_density, random_forest, partial_correlation, correlation, ges, empty]

  # It is shown apart, and has no part in the overall place.
  cell_signalling:
    {label: Cell signalling, generator: "spacejam.datasets.cells:draw", samples: 600, truth: moral, methods: *all}
