"""Private: recruitment models (Fifas, Dao and Boucher 1990)."""
