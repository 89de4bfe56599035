"""The positions of the atoms in XYZ and PDB files, through ASE."""

import io
import re
from typing import Any

import numpy as np

from mvss_tda.files.dataset import Dataset
from mvss_tda.files.libraries import library, parsing
from mvss_tda.files.meaning import as_positions
from mvss_tda.files.remarks import remark
from mvss_tda.files.source import Source

# A count, a comment and an atom. Many a file that ends in .xyz is a plain table instead.
_XYZ = re.compile(
    r"[ \t]*\d+[ \t]*\n(?:.*Properties=|.*\n[ \t]*[A-Za-z]\w*(?:[ \t]+[-+.\d]\S*){3}(?:\s|$))"
)
_XYZ_BY_NUMBER = re.compile(r"[ \t]*\d+[ \t]*\n(?![ \t]*[-+.\d]).*\n[ \t]*\d+(?:[ \t]+\S+){3}\s")
_PDB_RECORD = re.compile(r"\s*[A-Z]{4}[A-Z\d ]")
_PDB_ATOM = re.compile(r"^(?:ATOM  |HETATM).{24}(?:[ \d-]{4}\.\d{3}){3}", re.MULTILINE)
_SPACE_GROUP = slice(55, 66)
_ALTERNATE = 16  # the column that marks one of several locations of an atom


def is_xyz(source: Source) -> bool:
    by_number = source.ending == ".xyz" and _XYZ_BY_NUMBER.match(source.head)
    return bool(_XYZ.match(source.head) or by_number)


def read_xyz(source: Source) -> Dataset:
    extxyz = library("ase.io.extxyz", "XYZ")

    def properties(comment: str) -> dict[str, Any]:
        """A plain comment may say anything, and the atoms may have any names."""
        stated = (
            extxyz.key_val_str_to_dict(comment)
            if re.search("Properties=|Lattice=", comment)
            else {}
        )
        columns = stated.get("Properties", "species:S:1:pos:R:3")
        return stated | {"Properties": columns.replace("species:", "kind:")}

    count, _, rest = source.text().rstrip().partition("\n")
    if count.strip().isdecimal() and int(count) > (held := rest.count("\n")):
        raise ValueError(f"line 1 promises {int(count):,} atoms, but {held:,} follow")
    with parsing("XYZ"):
        # ASE would not hand an empty comment to `properties`.
        stream = io.StringIO(f"{count}\nframe {rest}\n")
        atoms = next(extxyz.read_xyz(stream, 0, properties))
    after = rest.split("\n", len(atoms) + 1)[len(atoms) + 1 :]
    if after and not re.match(r"\s*(\d+[ \t]*\n|VEC1)", after[0]):
        raise ValueError(f"line 1 promises {len(atoms):,} atoms, but more lines follow")
    return _positions(atoms, bool(after) and "VEC1" not in after[0][:9], source, "xyz")


def is_pdb(source: Source) -> bool:
    named = source.ending == ".pdb" or _PDB_RECORD.match(source.head)
    return bool(named and _PDB_ATOM.search(source.text()))


def read_pdb(source: Source) -> Dataset:
    pdb = library("ase.io.proteindatabank", "PDB")
    model, *others = re.split(r"(?m)^END(?:MDL)?\b", source.text())
    # ORIGX would make ASE move the atoms to the frame in which they were first measured.
    records = re.findall(r"(?m)^(?:ATOM|HETATM|CRYST1).*", model)
    atoms = [record for record in records if not record.startswith("CRYST1")]
    if cut := [record for record in atoms if len(record) < 54]:
        raise ValueError(f"an atom's line ends before its coordinates do: {cut[0]!r}")
    kept = _first_locations(atoms)
    if len(kept) < len(atoms):
        remark(f"left out {len(atoms) - len(kept):,} alternate locations of atoms")
    box = [record for record in records if record.startswith("CRYST1")]
    with parsing("PDB"):
        frame = pdb.read_proteindatabank(io.StringIO("\n".join(box + kept)), 0, read_arrays=False)
    is_cell = all(record[_SPACE_GROUP].replace(" ", "") in ("", "P1") for record in box)
    return _positions(frame, any(map(_PDB_ATOM.search, others)), source, "pdb", is_cell)


def _first_locations(atoms: list[str]) -> list[str]:
    first: dict[str, str] = {}  # the first mark in each residue
    return [
        atom
        for atom in atoms
        if (mark := atom[_ALTERNATE]) == " " or first.setdefault(atom[21:27], mark) == mark
    ]


def _positions(
    atoms: Any, more_frames: bool, source: Source, format: str, is_cell: bool = True
) -> Dataset:
    if not len(atoms):
        raise ValueError("the file holds no atoms")
    if more_frames:
        remark("the file holds several frames or models; took the first")
    points = as_positions(atoms.positions, source.columns)
    return Dataset(points, format, box=_box(atoms, source, format, is_cell))


def _box(atoms: Any, source: Source, format: str, is_cell: bool) -> tuple[float, ...] | None:
    sides, lengths = atoms.cell.array.diagonal(), atoms.cell.lengths()
    if not atoms.pbc.any() or (format == "pdb" and (lengths == 1).all()):
        return None  # a PDB's unit cube means no box
    skew = np.abs(atoms.cell.array - np.diag(np.abs(sides))).max()
    faults = {
        "the file holds only a part of the crystal's cell": not is_cell,
        "it is not an upright rectangular one": skew > 1e-12 * lengths.max(),
        "it is not periodic along every axis": not (atoms.pbc & (sides > 0)).all(),
        "columns were chosen": source.columns is not None,
    }
    for fault in (fault for fault, found in faults.items() if found):
        remark(f"the periodic box is ignored, since {fault}")
        return None
    return tuple(sides.tolist())
