"""What pilot chains settle before the main ones run: the corrections, the rich terms and the effective sample size."""
