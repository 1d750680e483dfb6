"""Where the package's notebooks are, and whether anyone is watching them run."""

import os
from pathlib import Path

BATCH_VARIABLE = "SERIALSS_BATCH"
"""Set in the kernels that papermill starts, where live widgets and progress bars have no use."""


def in_batch() -> bool:
    """Whether this process is a kernel that runs a notebook unattended."""
    return bool(os.environ.get(BATCH_VARIABLE))


def collection() -> Path:
    """The folder that holds `notebooks` and `examples`: inside the wheel, or the checkout."""
    package = Path(__file__).resolve().parent
    return package / "bundled" if (package / "bundled").is_dir() else package.parent


def is_installed() -> bool:
    """Whether the notebooks are the wheel's own copies, which a reader should not edit."""
    return collection().name == "bundled"
