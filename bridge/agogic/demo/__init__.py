"""What `agogic demo` plays."""
