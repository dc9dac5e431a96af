"""Whether the PDs match the defaults."""
