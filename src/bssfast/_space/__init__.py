"""Vector geometry."""
