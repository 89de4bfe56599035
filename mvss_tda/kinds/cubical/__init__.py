"""Images and volumes: cubical complexes, cut into blocks."""
