"""Production scheduling for parallel moulding lines.

The names in `__init__.pyi` are the public API; the modules behind them are not. Each loads on first use, so
that importing the package, and the command's `--help`, stay quick.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
