"""How well a score ranks: the ROC curve, cut-offs and concordance."""
