"""Finds where the last loops of a Rips filtration die, without listing the longer edges."""
