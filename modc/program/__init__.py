"""A model file read and checked under a choice of variants, ready to run."""
