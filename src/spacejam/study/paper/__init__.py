"""All that only the paper needs: its claims, its five figures and cell signalling."""
