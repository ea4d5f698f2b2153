"""The files of fibre interrogators, which DASCore reads."""
