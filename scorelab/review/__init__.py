"""From a sample and its settings to the sections that every page and export shows."""
