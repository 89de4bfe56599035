"""The Mayer-Vietoris spectral sequence at chain level: the sweep, and the complex that it glues."""
