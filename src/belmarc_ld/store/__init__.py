"""Owns the files of a site and the work database: their schemas, and typed queries on them."""
