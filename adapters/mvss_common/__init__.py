"""What the ripser.py and giotto-tda adapters share: input and rounding in float32. Internal."""
