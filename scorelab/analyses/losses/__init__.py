"""Whether the estimated LGDs match the realised ones."""
