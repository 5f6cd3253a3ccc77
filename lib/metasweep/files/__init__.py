"""Reading and writing: text, netCDF, solver exports and layouts."""
