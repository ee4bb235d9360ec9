"""From the chains' draws to edge probabilities, the moral graph and directions."""
