"""pytest's entry point. It loads the plugin by name, so `-p` cannot register it a second time."""

pytest_plugins = ["emporion_testkit.plugin"]
