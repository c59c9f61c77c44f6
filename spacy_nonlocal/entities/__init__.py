"""From mentions to an index: what the user has decided, and who is meant."""
