"""The parser, and the arguments that several commands share."""
