"""The `statistics` and `calibration` blocks: named figures computed from results."""
