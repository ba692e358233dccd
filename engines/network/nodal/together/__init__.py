"""Many periods of a linear market at once, as arrays with a row for each period."""
