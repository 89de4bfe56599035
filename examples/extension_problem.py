"""Why the barcode is not read off the last page: there, one bar can be cut in two."""

import mvss_tda as mv

a, b, c, d = range(4)
corners = [((vertex,), 0) for vertex in (a, b, c, d)]
square = [(edge, 1) for edge in ((a, c), (c, b), (a, d), (d, b))]
half_filled = [((a, b), 2), ((a, b, c), 2)]

halves = mv.covers.Patches([{a, b, c}, {a, b, d}])
result = mv.persistence(corners + square + half_filled, cover=halves, pages=True)
limit = result.pages.limit

print(limit, end="\n\n")
print(f"At first the loop a-c-b-d needs both patches: E^inf[1, 0] is {limit[1, 0].tolist()}.")
print(f"Then it shrinks to a-b-d, inside one of them: E^inf[0, 1] is {limit[0, 1].tolist()}.")
print(f"It is the same class throughout, so H1 is {result.diagrams[1].tolist()}.")
