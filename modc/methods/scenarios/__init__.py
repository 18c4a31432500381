"""An experiment apart from its solver: what is believed when, and where it starts and ends."""
