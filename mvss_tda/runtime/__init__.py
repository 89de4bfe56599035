"""What every computation stands on: compiled kernels, workers, memory and interruption."""
