"""The engine's one "now"."""

from dataclasses import dataclass
from math import inf


@dataclass(slots=True)
class EngineTime:
    """`Deadlines` alone writes it, and every stage reads it. Engine's thread."""

    now_ms: float = -inf  # the deadline being met
    earliest_ms: float = -inf  # nothing can be sent before this
    foresight_ms: float = 0.0  # from a message's arrival to its deadline
    early_drift_ms: float = 0.0  # how far the whole ensemble may run ahead
