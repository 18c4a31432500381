"""From equations to kernels that the runtime can call."""
