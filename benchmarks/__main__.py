"""Print the table of docs/performance.md. Name some benchmarks to run only those."""

import os
import platform
import re
import sys
from pathlib import Path

from benchmarks import kept_work, library, panel, product, scorecard, whole_review

BENCHMARKS = {
    run.__name__: run
    for run in (
        *(
            library.auc,
            library.bootstrap,
            library.delong,
            library.concordance,
            library.screening,
            library.shapes,
        ),
        *(
            product.subsets,
            product.reading,
            product.browser,
            product.scaling,
            product.hundred_million,
            panel.panel,
            panel.panel_errors,
            product.pack,
        ),
        *(
            whole_review.small,
            whole_review.large,
            whole_review.as_html,
            whole_review.raw_extract,
            whole_review.first_visits,
            kept_work.library,
            scorecard.scorecard,
        ),
    )
}


def _processor() -> str:
    about = Path("/proc/cpuinfo")
    found = (
        re.findall(r"(?:model name|cpu family)\s*: (.*)", about.read_text())
        if about.exists()
        else []
    )
    return f"{found[1]} (family {found[0]})" if len(found) > 1 else platform.processor()


if unknown := set(sys.argv[1:]) - BENCHMARKS.keys():
    sys.exit(f"No benchmark is named {', '.join(unknown)}. They are {', '.join(BENCHMARKS)}.")
print(f"{_processor()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
print("| Work | Measured | Target | |\n| --- | --- | --- | --- |")
for name in sys.argv[1:] or BENCHMARKS:
    for line in BENCHMARKS[name]():
        print(line, flush=True)
