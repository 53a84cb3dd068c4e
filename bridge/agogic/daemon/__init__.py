"""What `run` and `demo` assemble around the engine."""
