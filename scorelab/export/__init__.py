"""From sections to text and files."""
