"""The models of a player, and the parameter table collected from them."""
