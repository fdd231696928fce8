"""What users state, as data: graphs, variables, expressions, constraints, the Statement."""
