"""What a study writes for a paper, in Markdown and LaTeX."""
