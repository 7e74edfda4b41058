"""What is stored: the definition of each raw table, and the migrations."""
