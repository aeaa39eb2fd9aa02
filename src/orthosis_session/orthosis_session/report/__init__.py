"""From bags to a page for the therapist."""
