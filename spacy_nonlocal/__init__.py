"""Named-entity recognition with evidence from a whole collection."""
