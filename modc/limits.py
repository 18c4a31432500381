"""Bounds on what a model file may ask for. Each is far above real use; docs/language.md lists them."""

FILE_BYTES = 20_000_000
EXPANDED_CHARACTERS = 20_000_000
MACRO_STEPS = 1_000_000
MACRO_NESTING = 50
EXPRESSION_DEPTH = 1_000
EXPRESSION_SIZE = 100_000_000
LEAD_OR_LAG = 1_000
MEMORY_SHARE = 0.8
