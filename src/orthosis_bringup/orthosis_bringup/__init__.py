"""Launch files, profiles and the orthosis command."""
