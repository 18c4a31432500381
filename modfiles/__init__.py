"""The model files that ship with modc."""
