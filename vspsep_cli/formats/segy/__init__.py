"""SEG-Y and Seismic Unix files, byte by byte."""
