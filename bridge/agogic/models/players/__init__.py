"""What is particular to one instrument, or to one role in a band."""
