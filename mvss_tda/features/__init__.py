"""What is built on the engine and its kinds."""
