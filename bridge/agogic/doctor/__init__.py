"""What `agogic doctor` looks at, and what it makes of it."""
