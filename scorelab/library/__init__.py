"""Models, their filed reviews and drafts, on disk. It holds no row, unless a user asks for that."""
