"""Rooms, and the distances in them."""
