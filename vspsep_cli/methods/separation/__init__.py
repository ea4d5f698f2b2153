"""The best separation that vspsep can make of a gather. `combined.separate` is the way in."""
