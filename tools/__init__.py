"""Scripts that build or generate parts of the project."""
