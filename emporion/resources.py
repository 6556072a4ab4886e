"""Where the shipped data lives: inside the package once installed, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

CONFIG = _ROOT / "config"
PRESETS = CONFIG / "presets"
BUNDLED_VENUE = CONFIG / "venue.toml"
DEMO = CONFIG / "demo.scenario"
