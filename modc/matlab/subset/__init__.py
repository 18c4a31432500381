"""The subset that the interpreter of model files still uses."""
