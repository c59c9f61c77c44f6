"""Small tools that know nothing of names."""
