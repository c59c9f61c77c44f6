"""Training a whole pipeline, from a config and files to a saved model."""
