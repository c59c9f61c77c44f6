"""WebListing (McCallum and Li 2003): lists of names grown from saved web pages."""
