"""A whole review from options: what `scorelab.validate` and the command line share."""
