"""A label-setting search for one party over days and boats, in plain Python and numpy.

Time is fixed each morning and on each landing, whatever came before. `stretches` lists the ways
from one such anchor to the next, and `sweep` carries the best way to each set of stops along them.
"""

from routing.exact.labels.scope import applies, suits
from routing.exact.labels.sweep import prove

__all__ = ["applies", "prove", "suits"]
