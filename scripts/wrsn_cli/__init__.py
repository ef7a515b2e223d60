"""The `wrsn-gym` command, one module per subcommand."""

DEFAULT_ENV = "WRSNHybrid-v0"  # the registry's, which help must show without importing the library
