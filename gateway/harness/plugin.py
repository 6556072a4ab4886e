"""`-p gateway.harness.plugin` loads the test kit's plugin."""

from emporion_testkit.autoload import pytest_plugins

__all__ = ["pytest_plugins"]
