"""Documents as arrays of words."""
