"""Readers of marked names: column files, JSON, and the exports of annotation tools."""
