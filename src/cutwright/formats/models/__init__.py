"""Files that hold a whole model: variables, an objective and constraints."""
