"""From a syntax tree to a checked model, and on to its derivatives."""
