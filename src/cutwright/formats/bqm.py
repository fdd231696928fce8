"""dimod's binary quadratic model, as `to_file` writes it or as the JSON of `to_serializable`."""

import io
import json

import numpy as np

from cutwright.formats.source import Source
from cutwright.modelling.qubo_terms import QuboTerms

MAGIC = b"DIMOD"


def recognise(source: Source) -> bool:
    is_json = source.data[:100].lstrip().startswith(b"{")
    return source.data.startswith(MAGIC) or (is_json and b'"BinaryQuadraticModel"' in source.data)


def read(source: Source) -> QuboTerms:
    import dimod

    with source.blamed_for_errors("a dimod BQM file"):
        if source.data.startswith(MAGIC):
            _check_indices(source)
            bqm = dimod.BinaryQuadraticModel.from_file(io.BytesIO(source.data))
        else:
            stored = json.loads(source.text)
            source.admit(vertices=stored["num_variables"], edges=stored["num_interactions"])
            ends = stored["quadratic_head"] + stored["quadratic_tail"]
            if not all(0 <= end < len(stored["variable_labels"]) for end in ends):
                raise ValueError("an interaction names a variable that does not exist")
            bqm = dimod.BinaryQuadraticModel.from_serializable(stored)
    return QuboTerms.of(bqm)


def _check_indices(source: Source) -> None:
    """dimod trusts the counts and the indices of a file, and crashes on a wrong one."""
    from dimod.serialization.fileview import read_header

    if not source.data.startswith(MAGIC + b"BQM"):
        raise source.error("this dimod file holds another kind of model than a BQM")
    stream = io.BytesIO(source.data)
    header = read_header(stream, MAGIC + b"BQM").data
    n, m = header["shape"]
    source.admit(vertices=n, edges=m)
    linear, quadratic = (
        np.dtype([("index", header[kind]), ("bias", header["dtype"])])
        for kind in ("ntype", "itype")
    )
    start = stream.tell() + linear["bias"].itemsize  # past the offset
    starts = np.frombuffer(source.data, linear, n, start)["index"].astype(np.int64)
    others = np.frombuffer(source.data, quadratic, 2 * m, start + n * linear.itemsize)["index"]
    others = others.astype(np.int64)  # older files have unsigned indices
    degrees = np.diff(starts, append=2 * m)
    if min(n, m, degrees.min(initial=0)) < 0 or degrees.sum() != 2 * m:
        raise ValueError("its counts of interactions do not match")
    owners = np.repeat(np.arange(n), degrees)
    pairs, mirrored = owners * n + others, np.sort(others * n + owners)
    in_order = ((others >= 0) & (others < n)).all() and (np.diff(pairs) > 0).all()
    if not in_order or not np.array_equal(pairs, mirrored):
        raise ValueError("its interactions do not match")
