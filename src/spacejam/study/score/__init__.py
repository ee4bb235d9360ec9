"""From stored paths to counts of true and false edges, curves and summaries."""
