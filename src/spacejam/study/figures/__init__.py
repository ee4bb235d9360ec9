"""Which figures a study has, and the job that draws each."""
