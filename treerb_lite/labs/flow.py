"""The two sliders that set the flow of the disk problem."""

from __future__ import annotations

import math
from typing import Any

from ..method.problem import Problem
from .controls import slider


def flow_sliders(problem: Problem, direction: float, speed: float) -> dict[str, Any]:
    """Controls named "direction" and "speed", which cannot leave the problem's domain."""
    widest, fastest = (math.floor(100 * end) / 100 for end in problem.domain.upper)
    return {
        "direction": slider("direction μ₁", 0.0, widest, direction, 0.01),
        "speed": slider("speed μ₂", 0.0, fastest, speed, 0.1),
    }
