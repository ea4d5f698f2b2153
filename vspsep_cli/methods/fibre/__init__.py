"""From what a fibre records to what a geophone would."""
