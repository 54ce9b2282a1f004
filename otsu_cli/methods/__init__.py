"""The methods, one file each. `registry` loads the one that is asked for."""
