"""Results as text for people, rows for programs, and a page for browsers."""
