# The standard suite, version 2: the causal track, which scores arrows.
# `make suite` fits its methods, and packs their scores into the package. Any change to a scenario makes a new version.
seed: 2027
replicates: 10
batch_size: 5  # so that a refit loses little when it is stopped
folder: suite_causal
paper: false
rank_by: f1  # of the graph that a user would get

# No method sees a truth. A built-in has the rule of `spacejam fit`, and a peer its authors' setting.
methods:
  posterior: {label: infer}
  ges: {options: {solver: andrey-core}, alphas: &penalties [8, 4, 2, 1, 0.7]}
  flop: {alphas: *penalties}
  boss: {alphas: [8, 4, 2, 1]}
  pc: {alphas: [3, 2, 1.3]}
  pc_rcot: {alphas: [1.3]}
  topic_linear: {use: topic, options: {score: lin}}

# Straight lines with Gaussian noise identify only the class of the DAG. Curves, or other noise, identify the DAG.
# All have 500 rows, which is the least that RCoT's package accepts without a warning.
scenarios:
  straight: &sparse
    label: Straight, Gaussian
    graph: {family: random_dag, nodes: 15}
    vary: {edges: [15, 30]}
    equations: random_linear
    samples: 500
    truth: cpdag
    methods: &all [posterior, additive_search, flop, ges, boss, pc, pc_rcot, direct_lingam, topic, topic_linear,
                   r2_sort, var_sort, random, empty]
  curved: {<<: *sparse, label: "Curved, Gaussian", equations: additive_process, truth: dag}
  uniform: &one
    label: Straight, uniform noise
    graph: {family: random_dag, nodes: 15, edges: 15}
    equations: random_linear
    noise: uniform
    samples: 500
    truth: dag
    methods: *all
  heavy: {<<: *one, label: "Curved, t₅ noise", equations: additive_process, noise: student_t, noise_df: 5}
  neural: {<<: *one, label: Neural, equations: neural, noise: gaussian}
  weak: {<<: *one, label: Weak straight lines, noise: gaussian, signal: 0.3, truth: cpdag}

  # Networks of the bnlearn repository, with their own parameters.
  child: &network {label: CHILD, graph: {family: child}, samples: 500, truth: cpdag, methods: *all}
  asia: {<<: *network, label: ASIA, graph: {family: asia}}
  ecoli70: {<<: *network, label: ECOLI70, graph: {family: ecoli70}}

  # It is shown apart, and has no part in the overall place.
  cell_signalling:
    {label: Cell signalling, generator: "spacejam.datasets.cells:draw", samples: 600, truth: dag, methods: *all}
