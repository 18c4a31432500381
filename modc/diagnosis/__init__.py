"""Why a model could not be solved, in the terms of its file."""
