"""Which rows count, and what about them should worry a validator."""
