"""A study that has run, in its folder or in an archive: reading, packing, comparing and including it."""
