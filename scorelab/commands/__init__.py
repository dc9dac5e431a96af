"""The subcommands of `scorelab`: their arguments, and what they print."""
