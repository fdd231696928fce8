"""NumPy's `.npy` and `.npz`, and SciPy's sparse `.npz`: a matrix, or rows of edges.

Vertices count from 0, as in the array. Nothing is ever unpickled.
"""

import io
import zipfile
from typing import Any

import numpy as np

from cutwright.formats.adjacency import unless_rows_are_edges
from cutwright.formats.cells import Table, filled_rows
from cutwright.formats.edge_table import read_edges
from cutwright.formats.entries import Entries
from cutwright.formats.source import Source
from cutwright.formats.square import MATRIX_FORMATS, matrix_content, nonzero_entries
from cutwright.modelling.graph import Graph
from cutwright.modelling.qubo_terms import QuboTerms
from cutwright.support.arrays import Array

NPY, ZIP = b"\x93NUMPY", b"PK\x03\x04"
NAME_LENGTH, NAME = slice(26, 28), 30
"""Where a zip archive names its first member."""


def recognise(source: Source) -> bool:
    data = source.data
    name = data[NAME : NAME + int.from_bytes(data[NAME_LENGTH], "little")]
    return data.startswith(NPY) or (data.startswith(ZIP) and name.endswith(b".npy"))


def read(source: Source) -> Graph | QuboTerms:
    with source.blamed_for_errors("an array of numbers from NumPy or SciPy"):
        array = _load(source)
    if len(array.shape) != 2:
        raise source.error(f"the array has the shape {array.shape}, so it is no matrix")
    (n, width), options = array.shape, source.options
    if isinstance(array, np.ndarray) and options.format not in MATRIX_FORMATS:
        if options.format == "edges" or options.columns or (n != width and width in (2, 3)):
            source.admit(edges=n)
            rows = ((number, list(map(str, row))) for number, row in enumerate(array.tolist(), 1))
            return read_edges(source, Table.of(filled_rows(rows), "\t"))
        if n == width in (2, 3) and (array.diagonal().any() or (array != array.T).any()):
            with unless_rows_are_edges(source):
                return _matrix(source, array)
    return _matrix(source, array)


def _matrix(source: Source, array: Any) -> Graph | QuboTerms:
    n, width = array.shape
    if n != width:
        raise source.error(f"the matrix is {n} by {width}, not square")
    source.admit(vertices=n)
    if isinstance(array, np.ndarray):
        entries = nonzero_entries(_numbers(source, array))
    else:
        entries = Entries(array.row, array.col, _numbers(source, array.data))
    source.admit(edges=int(np.count_nonzero(entries.u != entries.v)) // 2)
    return matrix_content(source, entries, range(n))


def _load(source: Source) -> Any:
    if source.data.startswith(NPY):
        return np.load(io.BytesIO(source.data), allow_pickle=False)
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        source.admit(bytes=sum(part.file_size for part in archive.infolist()))
    with np.load(io.BytesIO(source.data), allow_pickle=False) as arrays:
        if not {"format", "shape", "data"} <= set(arrays.files):
            return arrays[source.one_of(arrays.files, f"arrays ({', '.join(arrays.files)})")]
        source.admit(vertices=int(arrays["shape"].max()))
    import scipy.sparse

    matrix = scipy.sparse.load_npz(io.BytesIO(source.data))
    if hasattr(matrix, "check_format"):  # converting trusts the indices
        matrix.check_format(full_check=True)
    return matrix.tocoo()


def _numbers(source: Source, values: Array) -> Array:
    if values.dtype.kind not in "biuf":
        raise source.error(f"its entries are {values.dtype}, not real numbers")
    if not np.isfinite(values).all():
        raise source.error("an entry is not a finite number")
    whole = values.dtype.kind != "f" and int(values.max(initial=0)) < 2**63
    return values.astype(np.int64 if whole else np.float64)
