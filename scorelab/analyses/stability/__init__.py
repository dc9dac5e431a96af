"""Whether the model holds against development, across segments and over time."""
