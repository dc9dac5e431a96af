"""Have Linux's allocator reuse freed memory.

By default it hands a freed column back to the system at once, and gives each thread a heap of its own.
Nearly every new array is then fresh memory, which the system must clear page by page.
"""

from __future__ import annotations

import ctypes
import sys

# From glibc's malloc.h.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_MEGABYTE = 2**20


def reuse_freed_memory() -> None:
    """For a process of scorelab's own, before it starts any thread. Elsewhere than on glibc, nothing."""
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "gnu_get_libc_version"):
        libc.mallopt(_M_ARENA_MAX, 1)
        libc.mallopt(_M_MMAP_THRESHOLD, 32 * _MEGABYTE)  # larger arrays still go back at once
        libc.mallopt(_M_TRIM_THRESHOLD, 256 * _MEGABYTE)
