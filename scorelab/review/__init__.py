"""What every analysis is made of: sections, findings, settings, shared results and words."""
