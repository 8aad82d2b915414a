"""Turns bytes into records, whatever their container and encoding. Knows no dialect or RDF."""
