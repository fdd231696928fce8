"""Each reduction makes a statement or a problem easier to solve, and knows the way back."""
