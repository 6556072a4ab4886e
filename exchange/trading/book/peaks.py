"""Iceberg orders, which display one peak at a time (T17, T18, D34)."""

from exchange.model.orders import Order


def refill_peak(order: Order) -> None:
    """Show a new peak. The order must be out of the book."""
    display_quantity = order.request.display_quantity
    order.hidden = 0 if display_quantity is None else max(order.leaves - display_quantity, 0)
