"""Sweeps: a grid of settings times replicates, stored as they finish."""
