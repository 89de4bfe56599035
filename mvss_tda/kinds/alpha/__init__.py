"""Alpha complexes. Each part of a cloud is triangulated alone, and its pieces are listed."""
