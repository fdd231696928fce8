"""dimod's constrained quadratic model, as `to_file` writes it: a header and a zip archive."""

import io
import json
import re
import zipfile
from typing import IO

import numpy as np

from cutwright.formats.source import Source
from cutwright.modelling.importers.cqm import cqm_statement
from cutwright.modelling.statement import Statement

MAGIC = b"DIMODCQM"
LEFT_SIDE = re.compile(r"constraints/(.+)/lhs")
LABEL = re.compile(r"(?<=^constraints/).+(?=/[a-z]+$)")


def recognise(source: Source) -> bool:
    return source.data.startswith(MAGIC)


def read(source: Source) -> Statement:
    import dimod
    from dimod.serialization.fileview import read_header
    from dimod.variables import deserialize_variable

    with source.blamed_for_errors("a dimod CQM file"):
        header = read_header(io.BytesIO(source.data), MAGIC)
        source.admit(vertices=header.data["num_variables"], edges=header.data["num_biases"])
        archive = zipfile.ZipFile(io.BytesIO(source.data))
        source.admit(bytes=sum(part.file_size for part in archive.infolist()))
        if damaged := archive.testzip():
            raise ValueError(f"the checksum of {damaged} is wrong")
        sides = [side for name in archive.namelist() if (side := LEFT_SIDE.fullmatch(name))]
        if header.version == (2, 0):
            for name in ("objective", *(side[0] for side in sides)):
                _check_indices(io.BytesIO(archive.read(name)), header.data["num_variables"])
        slashed = any("/" in side[1] for side in sides)
        data = _with_slashes_escaped(source.data, archive) if slashed else source.data
        cqm = dimod.ConstrainedQuadraticModel.from_file(data)
        # dimod loads the constraints in an order that differs from one process to the next.
        order = [deserialize_variable(json.loads(side[1])) for side in sides]
    return cqm_statement(cqm, order)


def _with_slashes_escaped(data: bytes, archive: zipfile.ZipFile) -> bytes:
    """dimod writes a constraint called "kg/day", and then takes its slash for a folder's."""
    mended = io.BytesIO(data[: min(part.header_offset for part in archive.infolist())])
    with zipfile.ZipFile(mended, "a") as copy:
        for name in archive.namelist():
            escaped = LABEL.sub(lambda label: label[0].replace("/", r"\u002f"), name)
            copy.writestr(escaped, archive.read(name))
    return mended.getvalue()


def _check_indices(expression: IO[bytes], variables: int) -> None:
    """dimod trusts the indices of a file, and crashes on a wrong one."""
    from dimod.serialization import fileview

    header = fileview.read_header(expression, b"DIMODEXPR").data
    (n, m), index, bias = header["shape"], header["itype"], header["dtype"]
    own = np.frombuffer(fileview.IndicesSection.load(expression), index, n)
    fileview.OffsetSection.load(expression, dtype=bias)
    fileview.LinearSection.load(expression, dtype=bias, num_variables=n)
    product = np.dtype([("ends", index, 2), ("bias", bias)])
    ends = np.frombuffer(fileview.QuadraticSection.load(expression), product, m)["ends"]
    if ((own < 0) | (own >= variables)).any() or ((ends < 0) | (ends >= n)).any():
        raise ValueError("a term names a variable that does not exist")
