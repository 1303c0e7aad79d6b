"""The BLAS libraries in this process.

Importing this gives NumPy's BLAS one thread, since Product brings its own. SciPy and PRIMME link
other copies. Those must be imported later, and then keep the threads that merw asked for.
"""

import numpy as np
from threadpoolctl import ThreadpoolController


def loaded() -> dict[str, str]:
    """Return the name, version and kernel of each BLAS, by its file."""
    libraries = ThreadpoolController().select(user_api="blas").info()
    return {
        info[
            "filepath"
        ]: f"{info['internal_api']} {info['version']} {info.get('architecture', '')}".replace(
            "openblas", "OpenBLAS"
        ).strip()
        for info in libraries
    }


def describe(known: dict[str, str]) -> str:
    """Name the libraries that have been loaded besides the known ones."""
    names = {name for file, name in loaded().items() if file not in known}
    return " and ".join(sorted(names)) or "an unknown BLAS"


ThreadpoolController().limit(limits=1, user_api="blas")
NUMPY = f"NumPy {np.__version__} on {describe({})}"
