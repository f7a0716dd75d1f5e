"""The HTML report of ``gibbsmith reproduce``: one module per section."""
