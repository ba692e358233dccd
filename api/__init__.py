"""The HTTP service. Routes are thin: parse, call, respond."""
