"""What becomes of eggs after spawning: in the gravel, in the drift and in the food web."""
