"""Triggers, ranking and the collection."""
