"""The kinds of complex. Each fulfils `spectral.contracts`, and brings its checks and kernels."""
