"""How often 95% intervals cover a simulated truth. Each domain gives its trials, and `_table` judges them."""
