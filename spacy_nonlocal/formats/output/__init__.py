"""Writers of tagged documents."""
