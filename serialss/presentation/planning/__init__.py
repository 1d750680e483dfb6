"""A plan for people to read: as text, in a notebook, and as a page."""
