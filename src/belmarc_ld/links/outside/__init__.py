"""Talks to other sites: reads their mappings, proposes links to them, and calls them."""
