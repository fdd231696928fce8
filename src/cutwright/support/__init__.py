"""What every layer may use: errors, arrays, exact sums, the clock, kernels, atomic writes."""
