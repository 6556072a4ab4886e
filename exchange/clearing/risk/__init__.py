"""Margin, collateral and the credit limits that follow from them."""
