"""Which method runs, for how long, and with which checkpoint and cluster around it."""
