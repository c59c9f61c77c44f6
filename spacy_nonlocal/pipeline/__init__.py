"""spaCy shells: factories, annotation and serialisation."""
