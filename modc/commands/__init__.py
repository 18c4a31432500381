"""What the statements of a model file do, one module per family."""
