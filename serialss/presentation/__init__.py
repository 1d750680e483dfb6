"""Everything that draws, prints or builds a page."""
