"""A preset with the values set over it, ready to play."""
