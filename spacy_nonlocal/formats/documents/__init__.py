"""Readers of documents that are more than plain text: markup, office files and PDF."""
