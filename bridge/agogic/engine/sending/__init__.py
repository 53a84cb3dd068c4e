"""After the deadline: wishes become times that keep the promises, and wait to be sent."""
