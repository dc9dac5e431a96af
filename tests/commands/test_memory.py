"""The command reuses the memory that it has freed."""

import platform
import subprocess
import sys

import pytest

_SCRIPT = """
import resource, sys
from scorelab.commands.memory import reuse_freed_memory
if sys.argv[1:]:
    reuse_freed_memory()
for _ in range(20):
    columns = [bytearray(2**21) for _ in range(10)]
    del columns
print(resource.getrusage(resource.RUSAGE_SELF).ru_minflt)"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc's allocator is set")
def test_columns_made_again_take_no_fresh_pages():
    usual, reusing = (
        int(subprocess.check_output([sys.executable, "-c", _SCRIPT, *flags]))
        for flags in ([], ["reuse"])
    )
    if usual < 50_000:
        pytest.skip("this system's pages are too large to count")
    assert reusing < usual / 4
