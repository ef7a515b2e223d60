"""The `wrsn-gym` command, one module per subcommand."""
