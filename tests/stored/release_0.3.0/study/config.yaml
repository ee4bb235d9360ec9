replicates: 2
scenarios:
  small:
    graph: {family: random_dag, nodes: 5}
    samples: 40
    truth: dag
    interventions: 0.25
    methods: [posterior, partial_correlation, r2_sort]
