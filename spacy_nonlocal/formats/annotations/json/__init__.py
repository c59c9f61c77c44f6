"""JSON and JSON Lines, as annotation tools export them."""
