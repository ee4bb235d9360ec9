"""Methods that use little or nothing of the data. A score means something only beside theirs."""
