seed: 2
replicates: 2
shuffle: true
leaderboard: true
baseline: mine
methods:
  mine: {use: "methods/mine.py:fit", alphas: {from: 0.9, to: 0.02, count: 12}}
  dag_lasso: {use: dag_lasso, alphas: {from: 0.9, to: 0.02, count: 12}}
  posterior: {use: posterior, alphas: [0.9, 0.5, 0.1, 0.001]}
scenarios:
  ordered:
    graph: {family: random_dag, nodes: 8}
    samples: [30, 60]
    methods: [mine, dag_lasso, posterior]
  skeleton:
    graph: {family: hub, nodes: 8}
    equations: sinusoidal
    noise: student_t
    strength: 0.5
    truth: skeleton
    samples: 40
    methods: [mine, dag_lasso]
  field:
    graph: {family: lattice, nodes: 9}
    equations: nonparanormal_field
    samples: 40
    methods: [mine, aracne]
  outside: {benchmark: sets, methods: [mine, dag_lasso]}
