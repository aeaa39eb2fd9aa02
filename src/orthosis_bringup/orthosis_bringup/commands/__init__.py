"""One module for each job of the `orthosis` command."""
