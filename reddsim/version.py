"""The version, kept where any module can import it without importing the whole package."""

__version__ = "0.1.0"
