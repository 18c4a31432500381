"""What takes several runs of a file: calibration, comparisons and sweeps; and exporting one."""
