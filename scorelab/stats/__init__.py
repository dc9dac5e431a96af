"""The mathematics, one file a concept, on numpy and scipy alone."""
