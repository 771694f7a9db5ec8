"""Where the fMRI data come from, and the recordings that the pipeline keeps on disk."""
