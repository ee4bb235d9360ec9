# Break one assumption at a time, by degrees: `make stress`. Each sweep has a figure in figures/stress/scenarios/.
seed: 2017
replicates: 5
folder: stress
paper: false
baseline: posterior
figures: [{kind: sweep}]

methods:
  # `posterior` is `infer`. It is told the times, the subjects and the experiments, and looks for hidden causes.
  posterior:
    label: infer, with its flags
    options: {hidden: auto}
    alphas: &chances {from: 1, to: 0, count: 101, spacing: linear}
  untold:
    use: posterior
    label: infer, untold
    color: "#D55E00"
    options: {time: null, subject: null, intervened: null}
    alphas: *chances
  flop: {options: {restarts: 10}}

scenarios:
  series: &usual
    label: Rows are a time series
    graph: {family: random_dag, nodes: 20, edges: 20}
    equations: linear  # so that every method's own model holds until the key breaks it
    samples: 300
    truth: skeleton
    vary: {autocorrelation: [0, 0.6, 0.9]}
    methods: [posterior, untold, flop, latent_glasso, partial_correlation, pcmci]
  subjects:
    <<: *usual
    label: Rows come in subjects
    vary: {subjects: [0, 60, 15]}
    methods: &all [posterior, untold, flop, latent_glasso, partial_correlation]
  hidden: {<<: *usual, label: Hidden causes, vary: {hidden: [0, 1, 3]}, methods: *all}
  gaps: {<<: *usual, label: Missing values, vary: {missing: [0, 0.15, 0.3]}, methods: *all}
  experiments: {<<: *usual, label: Experiments, vary: {interventions: [0, 0.25, 0.5]}, methods: *all}
  weak: {<<: *usual, label: Weak effects, vary: {signal: [0.15, 0.3, 1]}, methods: *all}
