"""From the options of a call to its result, for any kind of complex."""
