"""The operator's console in the browser, with health and metrics."""
