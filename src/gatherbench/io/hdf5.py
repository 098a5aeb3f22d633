"""The arrays of an HDF5 file, which is also what MATLAB writes with -v7.3."""

from pathlib import Path
from typing import Any

import numpy as np

from gatherbench.data.memory import require_memory
from gatherbench.io.options import Reading

_MOST_DATASETS = 10_000


class _Unread:
    """A dataset that is read only if it is the one picked."""

    def __init__(self, path: Path, dataset: Any) -> None:
        self.path, self.name = path, dataset.name
        self.ndim, self.size, self.itemsize = dataset.ndim, dataset.size, dataset.dtype.itemsize
        self.shape = dataset.shape
        # MATLAB's arrays are in Fortran order, and HDF5 shows them with their axes reversed.
        self.reversed = "MATLAB_class" in dataset.attrs

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        import h5py

        require_memory(self.size * self.itemsize, f"its array {self.name}")
        with h5py.File(self.path, "r") as file:
            array = np.asarray(file[self.name][()])
        return array.T if self.reversed else array


def load_hdf5(path: Path, reading: Reading) -> dict[str, Any]:
    """The numeric datasets by their paths, and an attribute ``dt`` of the file or of a dataset.

    Links to other files are not followed.
    """
    import h5py

    variables: dict[str, Any] = {}

    def visit(name: str, node: Any) -> bool | None:
        if isinstance(node, h5py.Dataset) and node.shape is not None and name[0] != "#":
            is_text = node.attrs.get("MATLAB_class") in (b"char", "char")
            if node.dtype.kind in "biufc" and not (is_text or node.external or node.is_virtual):
                key = name.replace("/", ".") if "MATLAB_class" in node.attrs else name
                variables[key] = _Unread(path, node)
                if "dt" in node.attrs:
                    variables[f"{key}.dt"] = np.asarray(node.attrs["dt"])
        return len(variables) > _MOST_DATASETS or None

    with h5py.File(path, "r") as file:
        file.visititems(visit)
        if "dt" in file.attrs:
            variables.setdefault("dt", np.asarray(file.attrs["dt"]))
    return variables
