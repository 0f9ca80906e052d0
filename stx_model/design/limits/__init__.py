"""What a design is judged by: its quantities and its cost, and the limits on them."""
