"""The vertices of meshes, and the atoms of molecules."""

import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("error")

# The last point repeats the first, and is in no face.
POINTS = [[0.5, 0.25, 1.5], [3.5, 0.25, -1.25], [3.5, 4.25, 1.5], [0.5, 0.25, 1.5]]


def rows(form):
    return "".join(form.format(*point, k=k) + "\n" for k, point in enumerate(POINTS, 1))


def ply(form="ascii", count=4, more=""):
    axes = "".join(f"property float {axis}\n" for axis in "xyz")
    return f"ply\nformat {form} 1.0\nelement vertex {count}\n{axes}{more}end_header\n"


FACE = "element face 1\nproperty list uchar int vertex_indices\n"
XYZ = "4\nfour atoms\n" + rows("Si {} {} {}")
ATOM = "ATOM  {k:5}  CA  GLY A{k:4}    {:8.3f}{:8.3f}{:8.3f}  1.00 20.00           C"
PDB = rows(ATOM)
CELL = "CRYST1    9.000    8.000    7.000  90.00  90.00  90.00 {:11}   1\n"

SAME = {
    "ply": ply() + rows("{} {} {}"),
    "ply with faces": ply(more="property uchar red\n" + FACE) + rows("{} {} {} 9") + "3 0 1 2\n",
    "ply from Windows": (ply() + rows("{} {} {}")).replace("\n", "\r\n").encode("utf-8-sig"),
    "ply with spaces": (ply() + rows("{} {} {}")).replace("\n", "  \n"),
    "ply in binary": ply("binary_big_endian").encode() + np.array(POINTS, ">f4").tobytes(),
    "obj": "# a mesh\n" + rows("v {} {} {}") + "f 1 2 3\n",
    "obj with more": "mtllib a.mtl\no a\n"
    + rows("v {} {} {} 1 0 0")
    + "vn 0 0 1\nf 3//1 2//1 1//1",
    "xyz": XYZ,
    "xyz with no comment": XYZ.replace("four atoms", "") + "\n\n",
    "xyz with any names": "4\nit's \"odd = 1\n" + rows("OW{k} {} {} {} 0.1"),
    "xyz extended": "4\nProperties=species:S:1:q:R:1:pos:R:3\n" + rows("O 7.5 {} {} {}"),
    "pdb": PDB,
    "pdb with a header": "HEADER\nORIGX1      2.000000  0.000000  0.000000        0.00000\n"
    + f"MODEL        1\n{PDB}TER\nENDMDL\nEND\n",
    "off with a face missing": "OFF\n4 1 0\n" + rows("{} {} {}"),
}


@pytest.mark.parametrize("kind", SAME)
def test_positions_are_read(read_saved, kind):
    for format in None, "point-cloud", kind[:3]:
        found = read_saved(SAME[kind], format)
        assert (found.format, found.metric, found.data.tolist()) == (kind[:3], "euclidean", POINTS)
    assert read_saved(SAME[kind], columns="2-3").data.tolist() == [p[1:] for p in POINTS]


REMARKS = [
    (XYZ + XYZ.replace(".5", ".75"), "several frames"),
    (f"MODEL 1\n{PDB}ENDMDL\nMODEL 2\n{PDB.replace('.5', '.7')}ENDMDL\nEND\n", "or models"),
    (XYZ.replace("four atoms", 'Lattice="9 0 0 1 9 0 0 0 9"'), "box is ignored.*rectangular"),
    (XYZ.replace("four atoms", 'Lattice="9 0 0 0 9 0 0 0 9" pbc="T T F"'), "every axis"),
    (CELL.format("P 21 21 21") + PDB, "part of the crystal's cell"),
    (rows(ATOM.replace(" GLY", "AGLY")) + rows(ATOM.replace(" GLY", "BGLY")), "4 alternate"),
]


@pytest.mark.parametrize(("content", "message"), REMARKS, ids=[r[1] for r in REMARKS])
def test_what_is_not_read_is_named(read_saved, content, message):
    with pytest.warns(UserWarning, match=message):
        assert read_saved(content).data.tolist() == POINTS


def test_atoms_bring_their_box(read_saved):
    boxed = XYZ.replace("four atoms", 'Lattice="9 0 0 0 8 0 0 0 7"')
    assert read_saved(boxed).box == read_saved(CELL.format("P 1") + PDB).box == (9, 8, 7)
    assert read_saved(XYZ).box is read_saved(PDB).box is None
    with pytest.warns(UserWarning, match="columns were chosen"):
        assert read_saved(boxed, columns="1-2").box is None


def test_an_ending_or_a_label_makes_no_structure(read_saved):
    assert read_saved(rows("{} {} {}"), name="scan.xyz").format == "point-cloud"
    with pytest.warns(UserWarning, match="left out column 1"):
        assert len(read_saved("v 1.5 2.5 3.5\nw 4.5 5.5 6.5\n").data) == 2


def test_atoms_may_be_given_by_number(read_saved):
    assert read_saved(XYZ.replace("Si", "14"), name="a.xyz").data.tolist() == POINTS


SPOILT = [
    (ply(count=5) + rows("{} {} {}"), "promises 5 lines below it, but 4"),
    (ply(count=3) + rows("{} {} {}"), "promises 3 lines below it, but 4"),
    (ply(count=5, more=FACE) + rows("{} {} {}") + "3 0 1 2\n", "promises 6 lines"),
    (ply(count=10**12), "far more than follow"),
    (ply()[:-15], "damaged"),
    (ply("binary_little_endian").encode() + bytes(40), "PLY file is damaged"),
    (ply() + rows("{} {} {}").replace("4.25", "nan"), r"row 3, column 2 \(y\): nan"),
    (ply() + rows("{} {} {}").replace(".", ","), "line 8, column 1: '0,5'"),
    ("v 1 2 3\nv 4 5\n", "line 2 has 2 cells"),
    ("v 1 2 3\nv 4 5 6,5\n", "line 2, column 3: '6,5'"),
    (XYZ.replace("4", "5", 1), "promises 5 atoms, but 4 follow"),
    (XYZ[:-5], "XYZ file is damaged or cut short"),
    (XYZ.replace("4", "3", 1), "promises 3 atoms, but more lines follow"),
    (XYZ.replace("4", "9" * 12, 1), "promises 999,999,999,999 atoms"),
    (PDB[:-30], "ends before its coordinates do"),
    ("4OFF\n2 1 0\n1 2 3 4\n3 0 1 2\n", "promises 2 vertices and 1 faces"),
]


@pytest.mark.parametrize(("content", "message"), SPOILT, ids=[s[1] for s in SPOILT])
def test_a_spoilt_structure_is_refused(read_saved, content, message):
    with pytest.raises(ValueError, match=message):
        read_saved(content)
