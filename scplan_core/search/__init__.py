"""Search loops that know no model."""
