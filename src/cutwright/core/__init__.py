"""What solvers see: a problem, and the run through which they offer answers and bounds."""
