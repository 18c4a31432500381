"""One experiment under any solver."""
