"""Feeds and independent calculations, against which mixtures are checked."""
