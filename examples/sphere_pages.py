"""The paper's sphere, page by page: an octahedron whose faces are the patches, one of them late."""

from itertools import combinations, product

import mvss_tda as mv

LATE = 5.0

# Vertices 0 and 1 are opposite, as are 2 and 3, and 4 and 5. A face takes one of each pair.
faces = list(product((0, 1), (2, 3), (4, 5)))
sphere = {part: 0.0 for face in faces for size in (1, 2, 3) for part in combinations(face, size)}
sphere[faces[0]] = LATE
cover = mv.covers.Patches(faces)

result = mv.persistence(sphere, cover=cover, pages=True)
pages = result.pages

print("Page 1 lists the homology of 8 faces, and of the 24, 24 and 6 places where 2, 3 and 4 meet.")
print("Its one loop is the rim of the late face.")
print(pages[1], end="\n\n")

print("On page 2 the bottom row has become the homology of the nerve, which is a sphere from 0 on.")
print(pages[2], end="\n\n")

d2 = pages.differential(2, 2, 0)
survivors, _ = mv.algebra.kernel(d2)
print(f"d^2 sends that sphere to the loop, by the matrix {d2.matrix.toarray().tolist()}.")
print(f"Its kernel starts when the loop dies: {mv.algebra.barcode(survivors).tolist()}.")
print(pages[3], end="\n\n")

print(f"The sequence collapses on page {pages.collapse}, and H2 is {result.diagrams[2].tolist()}.")
print(f"The nerve lemma fails for the pieces {list(mv.nerve(sphere, cover).obstructions)}.")
