"""The local web application in which a user corrects names, each once for a whole collection."""
