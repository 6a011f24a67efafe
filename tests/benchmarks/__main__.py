"""Rerun the benchmarks behind docs/performance.md: python -m tests.benchmarks [NAME...]"""

import importlib
import os
import pkgutil
import platform
import sys
import warnings

os.environ.setdefault("OMP_NUM_THREADS", "1")

from rmmrap_kit import SpecWarning
from tests import benchmarks

BENCHMARKS = {
    function.__name__: function
    for module in pkgutil.iter_modules(benchmarks.__path__, "tests.benchmarks.")
    if not module.name.endswith("__main__")
    for function in getattr(importlib.import_module(module.name), "BENCHMARKS", ())
}

if __name__ == "__main__":
    names = sys.argv[1:] or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"no benchmark {', '.join(unknown)}; choose from {', '.join(BENCHMARKS)}")
    warnings.simplefilter("ignore", SpecWarning)
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    for name in names:
        print(f"\n## {name}: {BENCHMARKS[name].__doc__}", flush=True)
        for line in BENCHMARKS[name]():
            print(line, flush=True)
