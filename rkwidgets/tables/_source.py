from os import PathLike
from typing import Any

Source = str | PathLike[str] | Any
