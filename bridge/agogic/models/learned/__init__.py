"""Performers that small networks play. Every process imports this package, so numpy is imported late."""
