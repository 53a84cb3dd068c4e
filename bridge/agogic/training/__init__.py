"""Fitting the learned performers to real playing. Nothing here runs while music plays."""
