"""An interpreter of the MATLAB that economists write. It can only compute, and knows nothing of economics."""
