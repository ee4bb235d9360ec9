# The study of Voorman, Shojaie and Witten. docs/config.md describes every key.
seed: 2013
replicates: 100
redraw: true       # false draws one graph and one set of functions for all replicates, as the paper did
convention: paper  # "package" simulates as the authors' R package does
baseline: spacejam_cubic
select: own        # each method's authors' rule, which for most is the paper's BIC
# Methods see the data as the paper drew them. Without these three, order, signs and scales give nothing away.
shuffle: false
signs: as_drawn
scales: as_drawn

methods:
  spacejam_cubic: {use: spacejam, label: "SpaCE JAM: x, x², x³", options: {basis: cubic}}
  spacejam_quadratic: {use: spacejam, label: "SpaCE JAM: x, x²", options: {basis: quadratic}}
  spacejam_odd: {use: spacejam, label: "SpaCE JAM: x, x³", options: {basis: odd}}
  neighborhood: {use: neighborhood}
  space: {use: space}
  space_sigma: {use: space, options: {weighting: sigma}}
  space_degree: {use: space, options: {weighting: degree}}
  # `solver: compiled` gives the same graphs faster.
  glasso: {use: glasso, options: {solver: sklearn}}
  nonparanormal: {use: nonparanormal, options: {solver: sklearn}}
  aracne: {use: aracne}
  forest_density: {use: forest_density}
  random_forest: {use: random_forest, options: {trees: 500}}
  spacejam_dag: {use: spacejam_dag}
  dag_lasso: {use: dag_lasso}
  # These borrow the full fit's grid, so that the times compare.
  spacejam_screen_50: {use: spacejam, options: {screen: 0.5}, alphas: spacejam_cubic}
  spacejam_screen_63: {use: spacejam, options: {screen: 0.63}, alphas: spacejam_cubic}

scenarios:
  nonlinear:
    label: Nonlinear
    graph: {family: random_dag, nodes: 100, edges: 80}
    equations: cubic
    samples: 50
    methods: [spacejam_cubic, spacejam_quadratic, spacejam_odd, neighborhood, space, space_sigma, space_degree,
              glasso, nonparanormal, aracne, forest_density, random_forest, spacejam_dag, dag_lasso]
  gaussian:
    label: Gaussian
    graph: {family: random_dag, nodes: 100, edges: 80}
    equations: linear
    samples: 50
    methods: [spacejam_cubic, spacejam_quadratic, spacejam_odd, neighborhood, space, space_sigma, space_degree,
              glasso, nonparanormal, aracne, forest_density, random_forest, spacejam_dag, dag_lasso]
  screening:
    label: Screening, d = 500
    graph: {family: random_dag, nodes: 100, edges: 80, copies: 5}
    equations: cubic
    samples: 250
    methods: [spacejam_cubic, spacejam_screen_50, spacejam_screen_63, neighborhood]

sachs:
  data: null  # the archive's sachs.zip, or a folder of its files, gives all 14 conditions
  transform: [none, normal_scores]  # the figure and the verdicts use the first
  edges: [20, 16, 10]
  methods: [spacejam, space, nonparanormal, random_forest]
  options:
    nonparanormal: {tol: 1.0e-8}  # at the default, scikit-learn can swap two edges that enter almost together
    random_forest: {subsamples: 100, trees: 50}  # the authors grow 500 trees; see docs/methods.md
