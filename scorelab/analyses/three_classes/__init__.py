"""How well a score tells three ordered classes apart."""
