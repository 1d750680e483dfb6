"""A kernel of the interpreter that is running, whatever kernels are registered on the machine."""

import sys
from typing import Any

from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager

from serialss.runtime import BATCH_VARIABLE


def own_kernel() -> dict[str, Any]:
    """The contents of a kernel.json for this interpreter."""
    return {
        "argv": [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
        "display_name": "Python 3",
        "language": "python",
        "metadata": {"supported_encryption": ["curve"]},
    }


class BatchKernelManager(AsyncKernelManager):
    """Starts `own_kernel`, and tells it that no one is watching."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        if self.has_trait("transport_encryption"):
            self.transport_encryption = "auto"

    @property
    def kernel_spec(self) -> KernelSpec:
        spec = KernelSpec(env={BATCH_VARIABLE: "1"}, **own_kernel())
        # Jupyter interrupts a kernel before it stops it, which the kernel may log as an error.
        spec.argv.append("--IPKernelApp.log_level=CRITICAL")
        return spec
