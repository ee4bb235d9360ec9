seed: 3
replicates: 2
methods:
  mine: {use: "methods/mine.py:fit", returns: scores}
  lasso: {use: neighborhood, alphas: [0.6, 0.3, 0.1, 0.02]}
scenarios:
  disturbed:
    graph: {family: random_dag, nodes: 6}
    samples: 30
    signal: 0.8
    hidden: 1
    autocorrelation: 0.5
    subjects: 3
    missing: 0.1
    interventions: 0.2
    methods: [mine, lasso]
  generated:
    generator: "methods/draw.py:draw"
    samples: 30
    truth: dag
    vary: {slope: [0.5, 1]}
    methods: [mine, lasso]
