"""Hidden quantity: an order shows one slice at a time (T17, T18, D34)."""

from exchange.orders import Order


def cut_slice(order: Order) -> None:
    """Show a fresh slice. The order must be out of the book."""
    shown = order.ticket.shown
    order.hidden = 0 if shown is None else max(order.leaves - shown, 0)
