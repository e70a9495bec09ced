"""From grids of cells to the tables of a case: names, layout, units, numbers and dates."""
