"""Builds the static folder in which a browser runs the playground."""
