"""What adapters share: standing in for a peer, and input and rounding in float32. Internal."""
