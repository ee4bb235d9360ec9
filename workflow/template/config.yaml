# A small study. Edit it, and run `snakemake --cores 8`; only what changed is run again.
seed: 1
replicates: 10
baseline: spacejam

methods:  # a built-in needs an entry only to change its options; `spacejam methods` lists them
  mine: {use: "methods/mine.py:fit", returns: scores, label: Size of correlation}
  sklearn_glasso:
    use: sklearn.covariance.GraphicalLasso
    sweep: alpha
    attribute: precision_
    options: {enet_tol: 1e-8}
    alphas: {from: 0.9, to: 0.08, count: 15}
    label: Graphical lasso (scikit-learn)
  huge:  # needs R and its package huge; add it to a scenario's methods to run it
    command: [Rscript, methods/huge.R, "{data}", "{alphas}", "{output}"]
    alphas: {from: 0.9, to: 0.08, count: 30}
    label: Neighbourhood selection (huge)

scenarios:
  small:
    label: Cubic equations on a random DAG
    graph: {family: random_dag, nodes: 20, edges: 16}
    equations: cubic
    samples: 100
    methods: [spacejam, neighborhood, mine, sklearn_glasso]
