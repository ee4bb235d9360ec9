"""What a column holds: numbers, dates, answers, categories or counts. Readers, checks and models share these."""
