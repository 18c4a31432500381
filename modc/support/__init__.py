"""What every layer may use: files, the cache, templates and plain text."""
