"""Validate credit-scoring models. The public names are listed in ``__init__.pyi``."""

import lazy_loader

from scorelab._version import __version__ as __version__

# Each name loads on first use, so that `scorelab --help` does not wait for pandas.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
