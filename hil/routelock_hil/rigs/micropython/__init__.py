"""The `micropython` rig: the files of a flashed board, unchanged, in real MicroPython."""

from .boards import MicroPythonBoards, make_rig
from .process import BoardProcess, interpreter

__all__ = ["BoardProcess", "MicroPythonBoards", "interpreter", "make_rig"]
