"""Private: length-weight relations and mean weights at age."""
