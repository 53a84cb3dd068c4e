"""At the deadline: the models are asked, and their wishes blended."""
