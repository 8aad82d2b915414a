"""The work database, and the links that are resolved across a whole file."""
