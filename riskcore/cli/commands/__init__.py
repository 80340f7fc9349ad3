"""One module a command, each with `add_arguments(parser)` and `run(arguments)`, which gives the exit status."""
