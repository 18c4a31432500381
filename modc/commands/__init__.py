"""Each command as its table of options, and a few lines that build a problem and call a method."""
