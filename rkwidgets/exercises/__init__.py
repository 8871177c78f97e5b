"""The course's exercises. Each call takes a seed, a name or number, and returns a widget."""

from rkwidgets._lazy import lazy_names

_HOMES = {}

__all__ = [name for names in _HOMES.values() for name in names]
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
