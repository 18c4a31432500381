"""From the bytes of a model file to its syntax tree."""
