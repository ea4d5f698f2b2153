"""Files to and from the types in `survey` and `earth`, a folder for each format."""
