"""Owns the files of a site and its releases: their schemas, and typed queries on them."""
