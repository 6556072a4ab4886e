"""Dividing an amount exactly."""

from collections.abc import Mapping

from exchange.base.units import Cents


def pro_rata(amount: Cents, weights: Mapping[str, int]) -> dict[str, Cents]:
    """The odd cents go to the largest remainders, and on a tie by name (C72)."""
    if not (whole := sum(weights.values())):
        return dict.fromkeys(weights, 0)
    parts = {name: amount * weight // whole for name, weight in weights.items()}
    by_remainder = sorted(weights, key=lambda name: (-(amount * weights[name] % whole), name))
    for name in by_remainder[: amount - sum(parts.values())]:
        parts[name] += 1
    return parts


def pro_rata_capped(
    amount: Cents, weights: Mapping[str, int], caps: Mapping[str, Cents]
) -> dict[str, Cents]:
    """C72: divide an amount, spreading what exceeds one cap over the others.

    If every cap is reached, the sum is less than `amount`.
    """
    parts = dict.fromkeys(weights, 0)
    while amount and (able := {n: w for n, w in weights.items() if w and parts[n] < caps[n]}):
        for name, part in pro_rata(amount, able).items():
            taken = min(part, caps[name] - parts[name])
            parts[name] += taken
            amount -= taken
    return parts
