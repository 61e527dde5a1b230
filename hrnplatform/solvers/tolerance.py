"""How a solver compares a load or a length with its limit."""

from hrnplatform.model.cost import SLACK

LIMIT_SLACK = SLACK * (1 + 1e-13)
"""The model's own allowance, and the rounding of a sum that is added up in another order.

So no proof rules out a design that the model accepts. That needs a value whose error is small beside the
value itself: a sum, or a difference that cannot cancel. The tracker drops a design that falls in between.
"""
