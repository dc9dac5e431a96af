"""The analyses put together: the catalogue, the verdict, the review file and the pack."""
