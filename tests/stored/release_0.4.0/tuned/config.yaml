seed: 4
replicates: 3
paper: false
rank_by: hub_recall
metrics:
  hub_recall: "metrics.py:hub_recall"
methods:
  mine: {use: "mine.py:fit", alphas: [0.6, 0.45, 0.3, 0.15], select: held_out, tune: {power: [1, 2]}}
  neighborhood: {alphas: [0.8, 0.4, 0.2, 0.1, 0.05], select: [bic, cv]}
scenarios:
  small:
    graph: {family: hub, nodes: 8}
    samples: 40
    methods: [mine, neighborhood]
