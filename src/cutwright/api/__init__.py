"""What users hold: models and results, which only delegate to the layers below."""
