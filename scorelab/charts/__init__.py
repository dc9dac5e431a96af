"""From a result to a chart."""
