"""The layered performance model: tempo, rubato, asynchrony, imprecision, dynamics, articulation."""
