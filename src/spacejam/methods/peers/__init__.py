"""Short adapters around other projects' packages, which each imports only when it is called."""
