"""The methods, by job. They touch no file and name no flag."""
