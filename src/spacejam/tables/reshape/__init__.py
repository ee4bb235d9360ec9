"""What is done to a table once it is read: widening, joining metadata, and dropping rows or columns."""
