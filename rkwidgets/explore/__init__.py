"""The course's explorers. Each call returns a widget; its keywords set where the controls start."""

from rkwidgets._lazy import lazy_names

_HOMES = {}

__all__ = [name for names in _HOMES.values() for name in names]
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
