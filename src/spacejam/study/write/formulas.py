"""The formula of each mechanism in `simulate/mechanisms.py`, for a study's design."""

NOTATION = (
    r"Sums run over the parents $k$ of $j$, $z_k$ is $x_k$ standardised, $\sigma$ is the logistic function, and "
    "weights are uniform in size, with random signs. A variable with no parent is its noise, unless stated."
)
_LINEAR = r"Each variable is $x_j = s \sum_k w_k z_k + \varepsilon_j$, with weights from 0.4 to 0.9."
_CLIPPED = "Each $z_k$ is clipped at 2.5."
_STANDARDISED = "The columns are then standardised."
_CONTINUOUS = {
    "random_linear": _LINEAR,
    "strong_linear": r"Each variable is $x_j = s \sum_k w_k x_k + \varepsilon_j$, with weights from 0.5 to 2.",
    "additive_process": r"Each variable is $x_j = s \sum_k f_k(z_k) + 0.4 \varepsilon_j$, where each $f_k$ is "
    "drawn from a Gaussian process with a squared-exponential kernel of length 1.",
    "joint_process": r"Each variable is $x_j = s f(z) + 0.6 \varepsilon_j$, where $f$ is one standardised draw from a "
    "Gaussian process on all the parents, with a squared-exponential kernel of length 1.5.",
    "neural": r"Each variable is $x_j = s \sum_{h=1}^{100} v_h \sigma(\sum_k w_{hk} x_k) + \varepsilon_j$, with "
    "weights from 0.5 to 2.",
    "products": r"Each variable is $x_j = s \sum_k w_k z_k + s \sum_k v_k z_k z_{k+1} + \varepsilon_j$, where "
    f"$k + 1$ is the next parent, with $w$ from 0.2 to 0.8 and $v$ from 0.4 to 0.8. {_CLIPPED}",
    "location_scale": r"Each variable is $x_j = s \sum_k w_k z_k + \exp(s \sum_k v_k z_k) \varepsilon_j$, with "
    f"$w$ from 0.4 to 1 and $v$ from 0.2 to 0.5. {_CLIPPED}",
    "post_nonlinear": r"Each variable is $e^{0.7 u}$, $\sigma(2 u)$ or $u + 0.3 u^3$, where $u$ is "
    r"$s \sum_k w_k \tanh(z_k) + 0.7 \varepsilon_j$ standardised, with weights from 0.7 to 1.5.",
    "measured_with_error": f"{_LINEAR} Each $z_j$ is measured with Gaussian error of standard deviation 0.5.",
}
FORMULAS = {name: f"{text} {_STANDARDISED}" for name, text in _CONTINUOUS.items()} | {
    "saturating": r"Each variable is $x_j = e^{0.35 \varepsilon_j} \prod_k (0.1 + h_k)^s$, where $h_k$ is the Hill "
    r"function $x_k^2 / (x_k^2 + \mathrm{median}(x_k)^2)$ or one minus it. A root is $e^{0.5 \varepsilon_j}$.",
    "counts": r"Each variable is Poisson with the log rate $b + s \sum_k w_k u_k + 0.3 \varepsilon_j$, where $u_k$ is "
    r"$\log(1 + x_k)$ standardised, $b \sim U(-0.5, 2)$, the weights are from 0.3 to 0.6, and their sum is "
    r"clipped at 3. A root has the log rate $1 + 0.7 \varepsilon_j$.",
    "binary": r"Each variable is 1 if $\Phi(-\varepsilon_j) < \sigma(b + s \sum_k w_k z_k)$, with $b \sim N(0, 0.7^2)$ "
    r"and weights from 0.5 to 1.1. A root is 1 if $\varepsilon_j$ exceeds a draw from $N(0, 0.4^2)$.",
    "ordinal": f"{_LINEAR} Each $z_j$ is shifted by a draw from $N(0, 0.5^2)$, and cut into five answers at "
    r"$\pm 0.4$ and $\pm 1.2$.",
    "dropout": f"{_LINEAR} It is read as 0 with the probability "
    r"$\sigma(-1 - 1.5 z_j)$, and otherwise as $e^{0.5 z_j}$.",
}
