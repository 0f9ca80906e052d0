"""The search among lists of choices: a screen on arrays, then ratings with the full model."""
