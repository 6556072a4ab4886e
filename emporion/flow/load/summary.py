"""A load test's figures, as data and in words."""

from typing import Any, Final

from emporion.flow.load.generator import Load

_PERCENTILES: Final = {"p50": 50, "p90": 90, "p99": 99, "p99.9": 99.9, "max": 100}
_TOO_BUSY: Final = 0.8
_KEEPING_UP: Final = 0.95


def figures(load: Load, rate: float | None) -> dict[str, Any]:
    return {
        "orders": load.orders,
        "seconds": round(load.seconds, 3),
        "rate": round(load.rate, 1),
        "rate_asked": rate,
        "fills": load.fills,
        "refused": load.refused,
        "refusals": [
            {"reason": reason, "count": count, "example": load.examples[reason]}
            for reason, count in load.refusals.most_common()
        ],
        "latency_ms": _latencies(load),
        "generator_busy": round(load.busy, 3),
        "left_resting": load.left,
    }


def in_words(load: Load, rate: float | None) -> str:
    lines = [
        f"{load.orders:,} orders in {load.seconds:.2f} s: {load.rate:,.0f} a second, "
        f"with {load.fills:,} fills and {load.refused:,} refused",
        *(f"  {n:,} like this: {load.examples[r]}" for r, n in load.refusals.most_common()),
        "latency in ms: " + ", ".join(f"{name} {ms:.2f}" for name, ms in _latencies(load).items()),
        f"the generator was {load.busy:.0%} busy",
    ]
    if rate is None:
        lines.append("note: at full speed, latency is mostly the window's queue; set --rate")
    elif load.rate < _KEEPING_UP * rate:
        lines.append(f"note: it fell behind {rate:,g} a second, and the latency includes that wait")
    if load.refused:
        lines.append("note: a refusal costs less than an order, so the rate is too high")
    if load.busy > _TOO_BUSY:
        lines.append("note: the generator may have been the limit")
    return "\n".join(lines)


def _latencies(load: Load) -> dict[str, float]:
    return {name: round(1e3 * load.percentile(share), 3) for name, share in _PERCENTILES.items()}
