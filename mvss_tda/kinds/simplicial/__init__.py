"""What the kinds whose cells are simplices share. Such a cell is named by its vertices."""
