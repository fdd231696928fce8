"""dimod's binary quadratic model, as `to_file` writes it or as the JSON of `to_serializable`."""

import io
import json

from cutwright.formats.source import Source
from cutwright.qubo import Qubo

MAGIC = b"DIMOD"
LEAST_BYTES_A_TERM = 8


def recognise(source: Source) -> bool:
    is_json = source.data[:100].lstrip().startswith(b"{")
    return source.data.startswith(MAGIC) or (is_json and b'"BinaryQuadraticModel"' in source.data)


def read(source: Source) -> Qubo:
    import dimod

    with source.blamed_for_errors("a dimod BQM file"):
        if source.data.startswith(MAGIC):
            _check_header(source)
            bqm = dimod.BinaryQuadraticModel.from_file(io.BytesIO(source.data))
        else:
            stored = json.loads(source.text)
            source.admit(vertices=stored["num_variables"], edges=stored["num_interactions"])
            ends = stored["quadratic_head"] + stored["quadratic_tail"]
            if not all(0 <= end < len(stored["variable_labels"]) for end in ends):
                raise ValueError("an interaction names a variable that does not exist")
            bqm = dimod.BinaryQuadraticModel.from_serializable(stored)
    return Qubo(bqm)


def _check_header(source: Source) -> None:
    """dimod allocates what the header claims before it reads on."""
    from dimod.serialization.fileview import read_header

    if not source.data.startswith(MAGIC + b"BQM"):
        raise source.error("this dimod file holds another kind of model than a BQM")
    n, m = read_header(io.BytesIO(source.data), MAGIC + b"BQM").data["shape"]
    source.admit(vertices=n, edges=m)
    if LEAST_BYTES_A_TERM * (n + 2 * m) > len(source.data):
        raise source.error(
            f"the header promises {n} variables and {m} interactions: it is cut short"
        )
