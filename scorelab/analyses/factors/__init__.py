"""Screening and healing factors, and choosing a model from them."""
