"""Files as people save them, read the same as clean ones."""
