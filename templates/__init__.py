"""The jinja2 templates: kernels and the report."""
