"""What is allowed for beside the graph: dependent rows, latent factors, seasons and missing values."""
