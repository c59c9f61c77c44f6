"""Boosted wrapper induction (Freitag 2004): names found by detecting their two ends."""
