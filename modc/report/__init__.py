"""Results as terminal tables, figures, an HTML page and files."""
