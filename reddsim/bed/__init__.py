"""The streambed: its geometry and the tiled grid laid over it."""
