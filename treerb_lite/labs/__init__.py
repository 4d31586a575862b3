"""Labs: controls wired to the mathematics and to a figure. They compute nothing themselves.

A `Lab` redraws when a control moves, once the kernel has finished its cells. A `SlowLab`, such as
the explorer, also answers *while* cells run, as after Run All (`hotline` says how; it needs
ipykernel 7). A notebook does nothing to get this, and its slow cells stay ordinary cells. But a
slow lab's functions run in threads, so later cells must not alter what those functions use.
"""

from .controls import choice, log_slider, player, slider
from .lab import Lab
from .worker import Job, SlowLab

__all__ = ["Job", "Lab", "SlowLab", "choice", "log_slider", "player", "slider"]
